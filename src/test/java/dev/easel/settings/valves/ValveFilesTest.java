package dev.easel.settings.valves;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.base.EaselException;
import dev.easel.base.home.Environment;
import dev.easel.settings.option.ValueType;
import dev.easel.testing.TestFiles;
import dev.easel.testing.TestHomes;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ValveFilesTest {
    @Test
    void theCatalogueIsKeptUntilOneOfItsFilesChanges(@TempDir Path home) throws IOException {
        ValveFiles files = TestHomes.valveFiles(home);
        assertThat(files.models()).isSameAs(files.models());
        Path file = Files.createDirectories(home.resolve("valves/families")).resolve("own.yaml");

        for (String name : List.of("one", "two")) {
            FileTime coarse = Files.exists(file)
                    ? Files.getLastModifiedTime(file)
                    : FileTime.from(Instant.now().plusSeconds(60));
            Files.setLastModifiedTime(Files.writeString(file, name + ": {extends: sd15}"), coarse);
            assertThat(files.models().familyCalled(name)).isPresent();
        }
        Files.setLastModifiedTime(file, FileTime.fromMillis(1000));
        assertThat(files.models()).isSameAs(files.models());
        Files.delete(file);
        assertThat(files.models().familyCalled("two")).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({"UTF-8, '\uFEFF'", "UTF-16LE, '\uFEFF'", "UTF-16BE, ''", "windows-1252, ''"})
    void aFileReadsTheSameHoweverItWasSaved(String encoding, String mark, @TempDir Path home) throws IOException {
        TestFiles.write(
                home.resolve("valves/user.yaml"),
                (mark + "model:\u00a0café\r\n\r\naspect_ratio: 16:9\r\nquality_audit: off\r\n")
                        .getBytes(Charset.forName(encoding)));
        List<String> problems = new ArrayList<>();

        JsonNode read = TestHomes.valveFiles(home).yaml("user.yaml", problems);

        assertThat(Changes.strict(ValveJson.read(read), true))
                .isEqualTo(Map.of("model", "café", "aspect_ratio", "16:9", "quality_audit", "off"));
        assertThat(problems)
                .hasSize(encoding.startsWith("UTF") ? 0 : 1)
                .allMatch(problem ->
                        problem.startsWith("`valves/user.yaml` is not in Unicode, and is read as " + encoding));
        FileLayer.Reading layer = new FileLayer(TestHomes.valveFiles(home)).read();
        assertThat(layer.faults())
                .as("these would keep the service from starting")
                .isEmpty();
        assertThat(layer.slips()).isEqualTo(problems);
    }

    @ParameterizedTest
    @CsvSource({
        "0.0001, 0.0001",
        "1.0e-4, 0.0001",
        "0.00000025, 0.00000025",
        "1.50, 1.5",
        "1.125, 1.125",
        "'1,5', 1.5",
        "010, 10"
    })
    void aSmallDecimalIsReadAsANumber(String written, double meant, @TempDir Path home) throws IOException {
        TestFiles.write(home.resolve("valves/admin.yaml"), "lora_scale: " + written);
        JsonNode read = TestHomes.valveFiles(home).yaml("admin.yaml", new ArrayList<>());

        assertThat(Valves.DEFAULTS
                        .with(Layer.FILE, Changes.strict(ValveJson.read(read), true))
                        .get(Valve.LORA_SCALE))
                .isEqualTo(meant);
    }

    @ParameterizedTest
    @CsvSource({"030, 30", "0030.5, 30.5", "5_000, 5000", "1095, 1095", "'0,125', 0.125", "'1,25', 1.25", "1e3, 1000"})
    void daysAreReadAsMeant(String written, String meant, @TempDir Path home) throws IOException {
        assertThat(layer(write(home, "retention_days: " + written)).read().values())
                .isEqualTo(Map.of("retention_days", meant));
    }

    @ParameterizedTest
    @CsvSource({"'5,000', 5000 or 5", "5.000, 5000 or 5", "'1,095', 1095 or 1.095", "1.095, 1095 or 1.095"})
    void whatMayBeThousandsOrAFractionIsRefused(String written, String meanings, @TempDir Path home)
            throws IOException {
        FileLayer.Reading reading =
                layer(write(home, "max_storage_mb: " + written)).read();

        assertThat(reading.values()).isEmpty();
        assertThat(reading.faults()).singleElement().asString().contains("`max_storage_mb`", "may mean " + meanings);
        assertThatThrownBy(() -> ValveService.readEnvironment(new Environment(Map.of("EASEL_RETENTION_DAYS", written))))
                .hasMessageContainingAll("EASEL_RETENTION_DAYS", "may mean " + meanings);
    }

    @Test
    void noNumericValveTakesThousandsForAFractionOrAZeroInFrontForOctal() {
        assertThat(Valve.all())
                .filteredOn(valve -> List.of(ValueType.Shape.INTEGER, ValueType.Shape.NUMBER)
                        .contains(valve.type().shape()))
                .hasSizeGreaterThan(15)
                .allSatisfy(valve -> {
                    ValueType<?> type = valve.type();
                    assertThat(type.reader().apply("1,000")).isEmpty();
                    assertThat(type.reader().apply("010"))
                            .isEqualTo(type.reader().apply("10"));
                    if (type.reader().apply("1000").isPresent()) {
                        assertThat(type.reader().apply("1.000")).isEmpty();
                    }
                });
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "max_steps: 9\n daily_images: 5",
                " max_steps: 9\ndaily_images: 5",
                "max_steps: 9\n\tdaily_images: 5",
                "max_steps: 9\ndaily_images:5",
                "daily_images:5",
                "max_steps: 9\n---\ndaily_images: 5",
                "negative_prompt:\n daily_images: 5",
                "daily_images: 5\ndaily_images: 50",
                "daily_image: 5",
                "daily_images: off",
                "daily_images: 1.000"
            })
    void aSlipKeepsTheLimitWhileRunningAndStopsTheStart(String slip, @TempDir Path home) throws IOException {
        FileLayer running = layer(write(home, "daily_images: 5"));
        running.read();
        Environment environment = write(home, slip);

        assertThat(running.read().values()).containsEntry("daily_images", "5");
        assertThat(running.read().faults()).hasSize(1);
        assertThatThrownBy(() -> ValveService.checkBeforeStart(environment))
                .isInstanceOf(EaselException.class)
                .hasMessageContainingAll("`valves/admin.yaml`", "does not start");

        write(home, "---\n# daily_images: 5\nmax_steps: 9\n---\n");
        assertThat(running.read().values()).isEqualTo(Map.of("max_steps", "9"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"daily_cloud_images", "monthly_budget", "user_monthly_budget"})
    void aSpendingLimitThatCannotBeReadAllowsNothing(String valve, @TempDir Path home) throws IOException {
        assertThat(layer(write(home, valve + ": off")).read().values()).isEqualTo(Map.of(valve, "0"));
    }

    @Test
    void aBrokenLinkIsNotAnAbsentFile(@TempDir Path home) throws IOException {
        Environment environment = write(home, "");
        Files.createSymbolicLink(home.resolve("valves/models.yaml"), home.resolve("unmounted/models.yaml"));

        assertThatThrownBy(() -> ValveService.checkBeforeStart(environment))
                .hasMessageContaining("`valves/models.yaml` cannot be read");
    }

    @Test
    void aWrongDefaultForUsersDoesNotStopTheStart(@TempDir Path home) throws IOException {
        Environment environment = write(home, "steps: many");

        ValveService.checkBeforeStart(environment);
        assertThat(layer(environment).read().slips()).singleElement().asString().contains("`steps` cannot be `many`");
    }

    private static Environment write(Path home, String text) throws IOException {
        TestFiles.write(home.resolve("valves/admin.yaml"), text);
        return TestHomes.at(home);
    }

    private static FileLayer layer(Environment environment) {
        return new FileLayer(new ValveFiles(environment));
    }
}
