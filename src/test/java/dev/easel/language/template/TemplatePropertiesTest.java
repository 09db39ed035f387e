package dev.easel.language.template;

import static org.assertj.core.api.Assertions.assertThat;

import dev.easel.base.EaselException;
import dev.easel.base.Text;
import dev.easel.settings.syntax.Marks;
import java.nio.file.Path;
import java.util.List;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;

class TemplatePropertiesTest {
    private static final Folder STARTER_SET = new Folder(Path.of("target/no-wildcards"));
    private static final List<String> PIECES = List.of(
            "{",
            "}",
            "{",
            "}",
            "|",
            "|",
            "$",
            "$$",
            "${",
            "%{",
            "%",
            "#",
            "# ",
            "_",
            "__",
            "__",
            "\\",
            "\\\\",
            "[",
            "]",
            "(",
            ")",
            "<[",
            "]>",
            "<lora:",
            ">",
            "::",
            ":",
            "=",
            "=!",
            "?",
            "!",
            "@",
            "~",
            "-",
            "2",
            "0",
            "3#",
            "*",
            ",",
            ";",
            "\"",
            " ",
            "\n",
            "...",
            "a",
            "v",
            "color",
            "csv:",
            "é",
            "🦊",
            "__color__",
            "$color$",
            "$v",
            "$v = ",
            "$f($a) = ",
            "$f(",
            "(v=",
            ")__");

    @Provide
    Arbitrary<String> soup() {
        return Arbitraries.of(PIECES).list().ofMaxSize(24).map(pieces -> String.join("", pieces));
    }

    @Provide
    Arbitrary<String> prose() {
        return Arbitraries.of(
                        "a", "é", " ", "$5", "9%", "#f", "(", ")", "\\(", "[", "]", "|", ":", "x_y", "<", ">", ",",
                        "\"", "{{b}}", "=", "!")
                .list()
                .ofMaxSize(30)
                .map(pieces -> String.join("", pieces).replace("<[", "< ["));
    }

    @Property(seed = "1")
    void anyTextExpandsTheSameTwiceOrIsRefusedClearly(@ForAll("soup") String text, @ForAll long seed) {
        try {
            assertThat(STARTER_SET.one(text, seed)).isEqualTo(STARTER_SET.one(text, seed));
        } catch (EaselException e) {
            assertThat(e.kind()).isEqualTo(EaselException.Kind.BAD_INPUT);
        }
    }

    @Property(seed = "2")
    void escapedTextComesBackExactly(@ForAll("soup") String text) {
        Expander expander = STARTER_SET.expander();
        Expansion.Result result = expander.nextPicture().expand(Marks.escape(text), "subject", 1);
        assertThat(result.text()).isEqualTo(text).isEqualTo(Marks.unescape(Marks.withoutComments(Marks.escape(text))));
        assertThat(result.wasTemplate()).isFalse();
        assertThat(expander.warnings()).isEmpty();
    }

    @Property(seed = "3")
    void proseAroundAChoiceIsUntouched(@ForAll("prose") String before, @ForAll("prose") String after) {
        assertThat(STARTER_SET.sweep(before + " {!x|y} " + after))
                .containsExactly(Text.oneLine(before + " x " + after), Text.oneLine(before + " y " + after));
    }

    @Property(seed = "4")
    void textInWhichNoFormTakesEffectStaysAsTyped(@ForAll("soup") String soup) {
        String text = soup.replace("\\", "").replace("${", "$ {");
        try {
            Expansion.Result result = STARTER_SET.expander().nextPicture().expand(text, "subject", 1);
            assertThat(result.wasTemplate() || result.text().equals(text))
                    .as(result.text())
                    .isTrue();
        } catch (EaselException e) {
            assertThat(e.kind()).isEqualTo(EaselException.Kind.BAD_INPUT);
        }
    }
}
