package dev.easel.settings.valves;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.easel.testing.TestFiles;
import dev.easel.testing.TestHomes;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FamilyFilesTest {
    @TempDir
    Path home;

    @Test
    void everyShippedFileIsInTheIndexAndSoInThePackage() throws IOException {
        List<String> indexed = Fields.list(files().yaml("families/index.yaml", List.of()), "order");

        try (Stream<Path> shipped = Files.list(Path.of("valves/families"))) {
            assertThat(shipped.map(file -> file.getFileName().toString().replace(".yaml", "")))
                    .containsExactlyInAnyOrderElementsOf(
                            Stream.concat(Stream.of("index"), indexed.stream()).toList());
        }
    }

    @Test
    void eachFamilyRecognisesItsOwnPublishedFiles() {
        ModelData models = new ModelData(files());

        assertThat(models.families().stream().filter(family -> family.download().isPresent()))
                .hasSizeGreaterThan(15)
                .allSatisfy(family -> {
                    assertThat(models.familyOf(family.download().orElseThrow().replaceFirst(".*/", "")))
                            .isSameAs(family);
                    assertThat(family.licence()).isPresent();
                    assertThat(family.companions())
                            .isNotEmpty()
                            .allMatch(companion -> companion
                                    .among(List.of(companion.fileName()))
                                    .isPresent());
                });
    }

    @Test
    void theDefaultModelDoesMoreWorkOnAGpu() {
        Preset preset = new ModelData(files()).familyOf("DreamShaper8_LCM").preset();

        assertThat(preset.values("local", false, false))
                .containsEntry("steps", "5")
                .containsEntry("cfg_scale", "1");
        assertThat(preset.values("local", true, false))
                .containsEntry("steps", "8")
                .containsEntry("cfg_scale", "2");
    }

    @Test
    void theManualsExamplesAreFamilies() throws IOException {
        write(
                "families/examples.yaml",
                Pattern.compile("(?s)```yaml\n(.*?)```")
                        .matcher(Files.readString(Path.of("docs/families.md")))
                        .results()
                        .map(block -> block.group(1))
                        .collect(joining()));
        ModelData models = new ModelData(files());
        assertThat(models.problems()).isEmpty();
        assertThat(models.familyOf("MyMix_v2.safetensors").preset().values()).containsEntry("steps", "10");
        assertThat(models.familyOf("nova-q8.gguf").companions()).hasSize(2);
    }

    @Test
    void anAdminsNewFileWinsAndInheritsWhatItDoesNotSay() throws IOException {
        write("families/next.yaml", """
                z-next:
                  extends: z-image
                  names: z_image_next
                  steps: 6
                  when: { editing: { steps: 12 }, comfy: { cfg_scale: 2 } }
                  companions:
                    vae: { names: next_vae }
                """);

        FamilyProfile family = new ModelData(files()).familyOf("z_image_next_turbo.safetensors");

        assertThat(family.title()).isEqualTo("z-next");
        assertThat(family.preset().values()).containsEntry("steps", "6").containsEntry("cfg_scale", "1");
        assertThat(family.preset().values("comfyui", false, true))
                .containsEntry("steps", "12")
                .containsEntry("cfg_scale", "2");
        assertThat(family.companions().stream().map(Companion::fileName))
                .containsExactly("qwen_3_4b.safetensors", "next_vae");
    }

    @Test
    void aFamiliesYamlOfPresetsReplacesThemAndKeepsTheGraphs() throws IOException {
        write("families.yaml", """
                flux: { names: flux, steps: 28, cfg_scale: 1 }
                flux-krea: { names: krea-dev, steps: 32 }
                house: { names: house, size: 640, dialect: tags }
                """);

        ModelData models = new ModelData(files());

        assertThat(models.problems()).isEmpty();
        assertThat(models.familyOf("flux1-dev").preset().values())
                .isEqualTo(Map.of("steps", "28", "cfg_scale", "1", "size", "1024x1024"));
        assertThat(models.familyOf("flux1-dev").companions()).hasSize(3);
        assertThat(models.familyOf("flux1-krea-dev").preset().values()).containsEntry("steps", "32");
        assertThat(models.familyOf("flux1-krea-dev").section("comfyui").has("draw"))
                .isTrue();
        assertThat(models.familyOf("flux-2-klein-4b").name()).isEqualTo("flux2-klein");
        assertThat(models.familyOf("house_xl").preset().dialect()).isEqualTo("tags");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            mine: { extends: z-imag }                   | Did you mean `z-image`?
            mine: { names: '(' }                        | Unclosed group
            mine: { stepz: 3 }                          | Did you mean `steps`?
            mine: { size_step: 0 }                      | size_step
            mine: { companions: { clip: { names: x } } } | not `clip`
            mine: { companions: { vae: ae } }           | needs `names`
            mine: { when: { forj: { steps: 2 } } }      | forj
            mine: 3                                     | followed by its keys
            """)
    void aFaultyFamilyIsReportedAndLeftOut(String yaml, String said) throws IOException {
        write("families/mine.yaml", yaml);

        ModelData models = new ModelData(files());

        assertThat(models.problems())
                .singleElement()
                .asString()
                .contains("`mine` in `valves/families/mine.yaml`", said);
        assertThat(models.familyCalled("mine")).isEmpty();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            flux        | VAE            | flux2-vae.safetensors, sdxl_vae.safetensors, FLUX1\\ae.sft        | FLUX1\\ae.sft
            flux        | TEXT_ENCODER_2 | umt5_xxl_fp8.safetensors, t5-v1_1-xxl-encoder-Q5_K_M.gguf         | t5-v1_1-xxl-encoder-Q5_K_M.gguf
            z-image     | TEXT_ENCODER   | qwen3vl_4b.safetensors, Qwen3-4B-Instruct-2507-Q8_0.gguf          |
            z-image     | TEXT_ENCODER   | Qwen3-4B-Q8_0.gguf, qwen_3_4b_fp8_mixed.safetensors               | qwen_3_4b_fp8_mixed.safetensors
            flux2-klein | TEXT_ENCODER   | qwen_3_4b_fp4.safetensors, qwen/qwen_3_4b.safetensors             | qwen/qwen_3_4b.safetensors
            qwen-image  | VAE            | qwen_image_2.1_vae_bf16.safetensors                               |
            moss-image  | TEXT_ENCODER   | qwen3.5_9b_flux3_prompt_upsampler_w4a8.safetensors                |
            """)
    void aCompanionIsToldFromFilesOfLikeNames(String family, Companion.Role role, String listed, String chosen) {
        Companion companion = new ModelData(files())
                .familyCalled(family)
                .orElseThrow()
                .companion(role)
                .orElseThrow();

        assertThat(companion.among(List.of(listed.split(", "))).orElse(null)).isEqualTo(chosen);
    }

    private void write(String file, String text) throws IOException {
        Path path = home.resolve("valves").resolve(file);
        TestFiles.write(path, text);
    }

    private ValveFiles files() {
        return TestHomes.valveFiles(home);
    }
}
