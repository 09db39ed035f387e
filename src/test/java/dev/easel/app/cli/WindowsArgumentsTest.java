package dev.easel.app.cli;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class WindowsArgumentsTest {

    @ParameterizedTest
    @CsvSource(delimiter = '~', textBlock = """
            img  ar=16:9 雪中的狐狸 лиса ~ img|ar=16:9|雪中的狐狸|лиса
            img "<lora:ink:0.5> a fox" -o C:\\new\\fox.png ~ img|<lora:ink:0.5> a fox|-o|C:\\new\\fox.png
            img smp="Euler a" "" sea ~ img|smp=Euler a||sea
            img "a \\"Sale\\" sign" "a ""b"" c" ~ img|a "Sale" sign|a "b" c
            -o "C:\\my pictures\\\\" fox ~ -o|C:\\my pictures\\|fox
            img "left open ~ img|left open
            """)
    void aLineIsSplitAsWindowsWould(String line, String parts) {
        assertThat(String.join("|", WindowsArguments.split(line))).isEqualTo(parts);
    }
}
