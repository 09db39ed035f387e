package dev.easel.language.plan;

import static org.assertj.core.api.Assertions.assertThat;

import dev.easel.settings.valves.ModelData;
import dev.easel.testing.TestHomes;
import java.nio.file.Path;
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
        "mine-lcm, , lcm",
        "flux1-dev-fp8.safetensors, , flux",
        "flux1-krea-dev_fp8_scaled, , flux",
        "flux1-schnell-Q4_K_S.gguf, , flux-schnell",
        "flux1-dev-kontext_fp8_scaled, , flux-kontext",
        "flux2_dev_fp8mixed, , flux2-dev",
        "flux-2-klein-4b-Q8_0.gguf, , flux2-klein",
        "anything, flux2-klein, flux2-klein",
        "FLUX.2-klein-base-4B, flux2-klein, flux2-klein-base",
        "flux-2-klein-9b-fp8, , flux2-klein-9b",
        "flux-2-klein-base-9b-fp8, , flux2-klein-9b-base",
        "flux3-image-klein-int8-convrot, , flux3-klein",
        "flux3-image-klein-base-int8-convrot, , flux3-klein-base",
        "z_image_turbo_bf16.safetensors, , z-image",
        "zImageTurbo_q8.gguf, , z-image",
        "moodyMix_zit_v3, , z-image",
        "cyberrealisticZImage_v20, , z-image",
        "z_image_bf16.safetensors, , z-image-base",
        "Z\\z-image-Q8_0.gguf, , z-image-base",
        "Z-Image, z-image, z-image-base",
        "z_image/my_mix.safetensors, , z-image",
        "quizImage_sd15, sd15, sd15",
        "qwen_image_2512_fp8_e4m3fn, , qwen-image",
        "qwen-image-edit-2511-Q4_K_M.gguf, , qwen-image-edit",
        "qwen_image_edit_2509_fp8_e4m3fn, , qwen-image-edit-2509",
        "qwen_image_2.1_int8_convrot, , qwen-image-2.1",
        "qwen_image_2.1_turbo_int8_convrot, , qwen-image-2.1-turbo",
        "krea2_turbo_fp8_scaled, , krea2",
        "Chroma1-HD-fp8mixed, , chroma",
        "zavychromaxl_v100, , sdxl",
        "anima-base-v1.0, , anima",
        "animagine-xl-4.0, , sdxl",
        "anima_pencil-XL-v5.0.0, , sdxl",
        "moss_image_sft_int8_convrot, , moss-image",
        "moss_image_base_int8_convrot, , moss-image-base"
    })
    void aModelGetsItsPresetByNameAndArchitecture(String name, String base, String family, @TempDir Path home) {
        ModelData models = TestHomes.catalogue(home);

        assertThat(models.presetFor(Optional.of(name), Optional.ofNullable(base))
                        .family())
                .isEqualTo(family);
        assertThat(models.problems()).isEmpty();
    }
}
