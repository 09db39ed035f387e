package dev.easel.valves;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.home.Environment;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ValveFilesTest {
    @ParameterizedTest
    @CsvSource({"UTF-8, '\uFEFF'", "UTF-16LE, '\uFEFF'", "UTF-16BE, ''", "windows-1252, ''"})
    void aFileReadsTheSameHoweverItWasSaved(String encoding, String mark, @TempDir Path home) throws IOException {
        Files.write(
                Files.createDirectories(home.resolve("valves")).resolve("user.yaml"),
                (mark + "model:\u00a0café\r\n\r\naspect_ratio: 16:9\r\nquality_audit: off\r\n")
                        .getBytes(Charset.forName(encoding)));
        List<String> problems = new ArrayList<>();

        JsonNode read =
                new ValveFiles(new Environment(Map.of("EASEL_HOME", home.toString()))).yaml("user.yaml", problems);

        assertThat(Changes.strict(ValveJson.read(read), true))
                .isEqualTo(Map.of("model", "café", "aspect_ratio", "16:9", "quality_audit", "off"));
        assertThat(problems).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({"0.0001, 0.0001", "1.0e-4, 0.0001", "0.00000025, 0.00000025", "1.50, 1.5"})
    void aSmallDecimalIsReadAsANumber(String written, double meant, @TempDir Path home) throws IOException {
        Files.writeString(
                Files.createDirectories(home.resolve("valves")).resolve("admin.yaml"), "lora_scale: " + written);
        JsonNode read = new ValveFiles(new Environment(Map.of("EASEL_HOME", home.toString())))
                .yaml("admin.yaml", new ArrayList<>());

        assertThat(Valves.DEFAULTS
                        .with(Layer.FILE, Changes.strict(ValveJson.read(read), true))
                        .get(Valve.LORA_SCALE))
                .isEqualTo(meant);
    }
}
