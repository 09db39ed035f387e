package dev.easel.settings.valves;

import static org.assertj.core.api.Assertions.assertThat;

import dev.easel.testing.TestHomes;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FilterLevelTest {
    @ParameterizedTest
    @CsvSource({"off, off", "General, general", "on, child", "kids, child"})
    void aLevelThatTheFileGetsWrongIsTheStrictest(String written, String level, @TempDir Path home) throws IOException {
        Files.writeString(
                Files.createDirectory(home.resolve("valves")).resolve("admin.yaml"), "content_filter: " + written);

        FileLayer file = new FileLayer(TestHomes.valveFiles(home));

        assertThat(file.read().values()).containsEntry("content_filter", level);
    }

    @Test
    void aJobThatWasAcceptedBeforeTheFilterWasSetHasNoPreviewsEither() {
        Valves before = Valves.DEFAULTS.with(Layer.USER, Map.of("previews", "on"));
        Valves now = before.with(Layer.FILTER, Map.of("previews", "off"));

        assertThat(now.withChoices(before.choices()).get(Valve.PREVIEWS)).isFalse();
    }
}
