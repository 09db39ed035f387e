package dev.easel.language.command;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.easel.base.Text;
import dev.easel.settings.option.KeyMask;
import dev.easel.settings.option.Option;
import java.util.List;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What people type out of other tools' habits, or paste from them. */
class PastedTextTest {
    /** A ¶ stands for a line break. The last column is a part of the one warning. */
    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '~', textBlock = """
            一只猫，ar=16:9，水彩                 | ar=16:9 一只猫，水彩                    |
            一只猫ar=16:9水彩                     | ar=16:9 一只猫水彩                      |
            猫、ａｒ＝１６：９、stp=20。          | ar=16:9 stp=20 猫、                     |
            猫，mdl=flux，水彩，-p                | mdl=flux -p 猫，水彩，                  |
            a fox,--ar 16:9                       | ar=16:9 a fox,                          |
            a fox,ar=16:9,in snow                 | ar=16:9 a fox,in snow                   |
            a fox -ar 16:9                        | ar=16:9 a fox                           |
            a fox ar = 16:9                       | ar=16:9 a fox                           |
            a fox ar =16 : 9 stp= 20              | ar=16:9 stp=20 a fox                    |
            a fox ar=16:9.                        | ar=16:9 a fox                           |
            a fox mdl=sd1.5; cs=7.5!              | mdl=sd1.5 cs=7.5 a fox                  |
            a fox mdl="a b". +h.                  | mdl="a b" +h a fox                      |
            猫（ar=16:9）水彩                     | ar=16:9 猫水彩                          |
            a fox [sd=3] in snow.mdl=a(1)         | mdl="a(1)" sd=3 a fox in snow.          |
            猫 stl=「old map」 --no=雪            | stl="old map" 猫 --no 雪                |
            a fox sz=1920 × 1080 px               | sz=1920x1080 a fox                      |
            a fox,size=large                      | a fox,size=large                        | stays in the prompt
            猫 ar：16:9                           | 猫 ar：16:9                             | write it `ar=16:9`
            a fox --ar16:9                        | a fox --ar16:9                          | write it `ar=16:9`
            ink smp=Euler a fox                   | smp=Euler ink a fox                     | stays in the prompt
            sch=k a (fox:1.3)                     | sch=Karras a (fox:1.3)                  |
            a fox ar=square                       | ar=square a fox                         |
            一只猫 －－no 狗                      | 一只猫 --no 狗                          |
            一只猫--no狗                          | 一只猫 --no 狗                          |
            a fox negative_prompt="dogs, cats" x  | a fox x --no dogs, cats                 |
            a fox sz=1920 x 1080                  | sz=1920x1080 a fox                      |
            sz=512 x 2 foxes                      | sz=512x512 x 2 foxes                    |
            a fox width=768 height=512            | sz=768x512 a fox                        |
            a fox width=768                       | sz=768x768 a fox                        | Only one side
            a door width=narrow                   | a door width=narrow                     | stays in the prompt
            a fox smp=Euler a                     | smp="Euler a" a fox                     |
            smp=Euler a, a fox                    | smp="Euler a" a fox                     |
            smp=Euler a a fox                     | smp="Euler a" a fox                     |
            smp=Euler a fox                       | smp=Euler a fox                         |
            smp=Euler an owl                      | smp=Euler an owl                        |
            smp=Euler simple drawing              | smp=Euler simple drawing                |
            smp=DPM++ 2M SDE Karras a fox         | smp="DPM++ 2M SDE" sch=Karras a fox     |
            --sampler Euler a Karras a fox        | smp="Euler a" sch=Karras a fox          |
            a fox smp="DPM++ 2M Karras"           | smp="DPM++ 2M" sch=Karras a fox         |
            smp=dpmpp_2m_karras sch=beta a fox    | smp="DPM++ 2M" sch=Beta a fox           |
            sch=SGM Uniform a fox                 | sch="SGM Uniform" a fox                 |
            a fox --no boats --aspect 2:3 --v 7 --s 750 | ar=2:3 a fox --no boats           | `--v 7 --s 750`
            a fox --style raw                     | a fox                                   | `--style raw`
            /imagine prompt: a fox --sref 12 https://a.example/b.png --tile —v 6.1 --seed 4 | sd=4 a fox | --tile --v 6.1
            a fox¶# Style: watercolour            | a fox                                   | is a comment
            a kite¶Negative prompt: blurry        | a kite --no blurry                      |
            a kite¶Negative prompt: blurry¶Steps: 25, Sampler: DPM++ 2M Karras, CFG scale: 6, Seed: 5, Size: 512x768 | sz=512x768 stp=25 sd=5 cs=6 smp="DPM++ 2M" sch=Karras -p a kite --no blurry |
            a kite Negative prompt: blurry Steps: 25, CFG scale: 6,5, Seed: 5 n=2 | stp=25 sd=5 cs=6.5 n=2 -p a kite --no blurry |
            +p sd=9 a kite¶Sampler: Euler¶Steps: 25¶Seed: 5¶ar=3:2 | ar=3:2 stp=25 sd=9 smp=Euler +p a kite |
            a kite¶Steps: 9, width: 832, height: 1216, baseModel: SDXL, ADetailer prompt: "a, b: c" | sz=832x1216 stp=9 -p a kite | `baseModel`, `ADetailer prompt`
            a kite¶Steps: 9, Civitai resources: [{"type":"lora","weight":0.7,"modelName":"ink"}] | stp=9 -p a kite <lora:ink:0.7> |
            """)
    void eachPartGoesToItsPlace(String typed, String meant, String warning) {
        Command command = parse(typed.replace('¶', '\n'));

        assertThat(CommandWriter.write(command)).isEqualTo("img " + meant);
        assertThat(command.warnings()).hasSize(warning == null ? 0 : 1).allMatch(said -> said.contains(warning));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "a sign that says E = mc2",
                "a blackboard with n = 3 and x = 2",
                "a fox — sleeping in the snow",
                "a fox —fast and sly",
                "一只猫——在睡觉，很可爱！",
                "a poster\nSize: large, Model: a tall woman",
                "a fitness watch that shows Steps: 9000",
                "a sign \"Steps: 12, Seed: 5\"",
                "a no-frills x-ray, a 2 x 4 plank"
            })
    void proseStaysProse(String text) {
        assertThat(parse(text))
                .extracting(
                        Command::subject,
                        Command::styles,
                        command -> command.options().size(),
                        Command::warnings)
                .containsExactly(text, "", 0, List.of());
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "auth = s3cret",
                "猫，auth=s3cret",
                "－－auth s3cret",
                "-auth s3cret",
                "ａｕｔｈ＝s3cret",
                "auth=a,ar=s3cret"
            })
    void aKeyIsMaskedInTheseFormsToo(String typed) {
        Command command = parse("cat " + typed);

        assertThat(command.get(Option.AUTH).orElseThrow()).endsWith("s3cret");
        assertThat(KeyMask.mask(typed) + CommandWriter.write(command)).doesNotContain("s3cret");
    }

    @Test
    void setTakesTheSameSpellings() {
        assertThat(CommandParser.parse("img:set smp=DPM++ 2M Karras, sz = 768 x 512 stp=")
                        .orElseThrow()
                        .options())
                .hasToString("{sampler_name=DPM++ 2M, size=768x512, steps=, scheduler=Karras}");
    }

    @Provide
    Arbitrary<String> prose() {
        Arbitrary<String> piece = Arbitraries.of(
                "fox",
                "(",
                ")",
                ".",
                "猫",
                "，",
                "。",
                ",",
                "!",
                "=",
                "＝",
                "ar",
                "ar=",
                "16:9",
                "－－",
                "--",
                "—",
                "-",
                "no",
                "--v",
                "7",
                "-p",
                "+h",
                "width",
                "smp=Euler",
                "a",
                "x",
                "\\",
                "\"",
                "Steps: 3",
                "Seed: 4",
                "Size: 9x9",
                "Negative prompt:",
                "auth",
                "--tile",
                "#",
                "{",
                "}",
                "negative_prompt",
                "https://a/");
        return Combinators.combine(piece, Arbitraries.of(" ", ""))
                .as(String::concat)
                .list()
                .ofMaxSize(12)
                .map(pieces -> Text.oneLine(pieces.stream().collect(joining("", "fox ", ""))));
    }

    @Property(seed = "3")
    void escapedTextComesBackWhole(@ForAll("prose") String text) {
        Command command = parse(Escapes.add(text));

        assertThat(Escapes.remove(command.subject())).isEqualTo(text);
        assertThat(command.options()).isEmpty();
    }

    @Property(seed = "4")
    void generationDataIsReadFieldByField(
            @ForAll("prose") String prompt,
            @ForAll("prose") String negative,
            @ForAll @IntRange(min = 1, max = 150) int steps,
            @ForAll boolean oneLine) {
        String pasted = String.join(
                oneLine ? " " : "\r\n",
                Escapes.add(prompt.replace("\"", "")),
                "Negative prompt: " + Escapes.add(negative.replace("\"", "")),
                "Steps: %s, Sampler: Euler a, Note: \"Seed: 1, x\", Seed: 77".formatted(steps));

        Command command = parse(pasted);

        assertThat(List.of(Escapes.remove(command.subject()), Escapes.remove(command.negative())))
                .containsExactly(Text.oneLine(prompt.replace("\"", "")), Text.oneLine(negative.replace("\"", "")));
        assertThat(command.options())
                .containsEntry("steps", String.valueOf(steps))
                .containsEntry("seed", "77");
    }

    private static Command parse(String text) {
        return CommandParser.parse("img " + text).orElseThrow();
    }
}
