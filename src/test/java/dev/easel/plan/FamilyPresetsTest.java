package dev.easel.plan;

import static org.assertj.core.api.Assertions.assertThat;

import dev.easel.home.Environment;
import dev.easel.valves.ModelData;
import dev.easel.valves.ValveFiles;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FamilyPresetsTest {
    @ParameterizedTest
    @CsvSource({
        "anything, sdxl, sdxl",
        "waiNSFWIllustrious_v140, sdxl, illustrious",
        "ponyDiffusionV6XL, sdxl, pony",
        "pony-on-sd15, sd15, sd15",
        "sdxl-turbo, sdxl, turbo",
        "sd_xl_turbo_1.0_fp16, sdxl, turbo",
        "sd-turbo, sd2, turbo",
        "dreamshaperXL_v21TurboDPMSDE, sdxl, sdxl-fast",
        "sdxs-512-dreamshaper, sd15, sdxs",
        "mine-lcm, sd15, lcm",
        "mine-lcm, sdxl, sdxl-lcm",
        "mine-lcm, lcm-guided, lcm-guided",
        "mine-lcm, , lcm"
    })
    void aModelGetsItsPresetByNameAndArchitecture(String name, String base, String family, @TempDir Path home) {
        ModelData models = new ModelData(new ValveFiles(new Environment(Map.of("EASEL_HOME", home.toString()))));

        assertThat(models.presetFor(Optional.of(name), Optional.ofNullable(base))
                        .family())
                .isEqualTo(family);
        assertThat(models.problems()).isEmpty();
    }
}
