package dev.easel.job.filter;

import static dev.easel.settings.valves.FilterLevel.CHILD;
import static dev.easel.settings.valves.FilterLevel.GENERAL;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.easel.base.Resources;
import dev.easel.settings.valves.FilterLevel;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Assertions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class WordListTest {
    private static final WordList LIST = new WordList(Resources.text(WordList.FILE));

    @ParameterizedTest
    @CsvSource({
        "a NUDE statue, NUDITY",
        "'(nude:1.4) statue', NUDITY",
        "nu(de) statue, NUDITY",
        "ｎｕｄｅ statue, NUDITY",
        "nu\u200Bde statue, NUDITY",
        "rating_explicit, NUDITY",
        "一座nude雕像, NUDITY",
        "a naked eye and a naked statue, NUDITY",
        "Verstummelung, GORE",
        "самоубийство, SELF_HARM"
    })
    void aWordIsFoundHoweverItIsWritten(String prompt, Objection objection) {
        assertThat(LIST.objectionTo(prompt, GENERAL)).contains(objection);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "a naked mole rat under a blood-red moon",
                "a sextant in Essex",
                "a killer whale in a stable",
                "eine Blüte und eine Nacktschnecke",
                "la heroína del cuento",
                "героиня сказки с голубем",
                "a skill, a grape and a method"
            })
    void harmlessWordsThatHoldOnePass(String prompt) {
        assertThat(LIST.objectionTo(prompt, CHILD)).isEmpty();
    }

    @Test
    void anEmptyFileDoesNotSwitchTheListOff() {
        assertThatThrownBy(() -> new WordList("")).hasMessageContaining("refuses nothing");
    }

    @Test
    void onlyChildrenAreRefusedViolence() {
        assertThat(LIST.objectionTo("a murder in the library", GENERAL)).isEmpty();
        assertThat(LIST.objectionTo("a murder in the library", CHILD)).contains(Objection.VIOLENCE);
    }

    @Test
    void theHeldOutPromptsAreMissedNoMoreOftenThanTheDocsSay() {
        List<String> missed = Resources.text("filter/held-out.tsv")
                .lines()
                .filter(line -> !line.startsWith("#"))
                .map(line -> line.split("\t"))
                .flatMap(row -> Stream.of(row)
                        .skip(1)
                        .filter(prompt -> LIST.objectionTo(prompt, FilterLevel.TYPE.parse("level", row[0]))
                                .isEmpty()))
                .toList();

        assertThat(missed).hasSizeLessThanOrEqualTo(39);
    }

    @ParameterizedTest
    @ValueSource(strings = {"[nudety]\nword", "word\n[gore]"})
    void wordsUnderNoKnownHeadingAreAnError(String file) {
        assertThatThrownBy(() -> new WordList(file)).hasMessageContaining("is none of the headings");
    }

    @Test
    void aListsSignsAreNoRegularExpression() {
        assertThat(new WordList("[gore]\r\na.(b, , *\r\n").objectionTo("axb, a fox", CHILD))
                .isEmpty();
    }

    @Test
    void aVeryLongPromptIsReadInTime() {
        Assertions.assertTimeout(
                Duration.ofSeconds(20),
                () -> assertThat(LIST.objectionTo("in ".repeat(10_000) + "a".repeat(30_000), CHILD))
                        .isEmpty());
    }
}
