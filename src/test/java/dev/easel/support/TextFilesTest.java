package dev.easel.support;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.charset.Charset;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TextFilesTest {
    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            GBK          | 红色的狐狸
            GBK          | 一只在雪地里睡觉的猫
            GBK          | 水彩画，柔和的光线
            GBK          | 1girl, 长发, 微笑, 白色连衣裙
            Big5         | 紅色的狐狸
            Big5         | 一隻在雪地裡睡覺的貓
            Shift_JIS    | 赤いきつね
            Shift_JIS    | 雪の中で眠る猫
            Shift_JIS    | アニメ風のイラスト
            EUC-KR       | 붉은 여우가 있는 숲
            EUC-KR       | 눈 속에서 자는 고양이
            windows-1251 | рыжая лиса
            windows-1251 | Кошка спит на снегу, акварель
            windows-1252 | café crème
            windows-1252 | Größe
            windows-1252 | “a fox” – 5 €
            windows-1252 | un été à Noël
            windows-1252 | ¿Qué pasó, niño?
            windows-1252 | coração, 20°, ½
            """)
    void oneLineIsEnough(String encoding, String line) {
        assertThat(TextFiles.examine((line + "\r\n").getBytes(Charset.forName(encoding))))
                .isEqualTo(new TextFiles.Decoded(line + "\n", Optional.empty()));
    }

    @ParameterizedTest
    @CsvSource({"GBK, 狐", "KOI8-R, рыжая лиса", "windows-1250, żółty łoś"})
    void aGuessIsAnnouncedAndADeclarationSettlesIt(String encoding, String line) {
        Charset charset = Charset.forName(encoding);

        assertThat(TextFiles.examine(line.getBytes(charset)).doubt().orElseThrow())
                .contains("`# coding: gbk`");
        assertThat(TextFiles.examine(("# coding: " + encoding + "\n" + line).getBytes(charset)))
                .isEqualTo(new TextFiles.Decoded("\n" + line, Optional.empty()));
    }

    @Test
    void aStrayByteSpoilsNothingElse() {
        for (String text : new String[] {"猫", "é", "рыжая лиса"}) {
            byte[] bytes = (new String(text.getBytes(UTF_8), ISO_8859_1) + "\ncafé").getBytes(ISO_8859_1);
            assertThat(TextFiles.decode(bytes)).isEqualTo(text + "\ncafé");
        }
    }

    @Test
    void aStrayNulDoesNotMakeAFileUtf16() {
        assertThat(TextFiles.decode(new byte[] {'a', 0, '\n', 'b', '\n'})).isEqualTo("a\0\nb\n");
    }
}
