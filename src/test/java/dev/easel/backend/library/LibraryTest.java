package dev.easel.backend.library;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.entry;
import static org.awaitility.Awaitility.await;

import dev.easel.base.Hashes;
import dev.easel.base.home.Environment;
import dev.easel.inference.diffusion.model.ModelKind;
import dev.easel.inference.diffusion.sd.ClipVocabulary;
import dev.easel.settings.valves.ModelData;
import dev.easel.settings.valves.ValveFiles;
import dev.easel.testing.FakeServer;
import dev.easel.testing.RecordedProgress;
import dev.easel.testing.RunningEasel;
import dev.easel.testing.TestHomes;
import dev.easel.testing.TinyCheckpoint;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class LibraryTest {
    @TempDir
    Path folder;

    @AutoClose
    final FakeServer civitai = new FakeServer();

    private final List<Models> opened = new ArrayList<>();
    private Path forge;

    @AfterEach
    void stopHashing() {
        opened.forEach(Models::close);
    }

    @BeforeEach
    void fill() throws IOException {
        forge = folder.resolve("forge/models");
        TinyCheckpoint.writeShapes(forge.resolve("Stable-diffusion/waiMix_v14.safetensors"), checkpoint(2048));
        TinyCheckpoint.writeShapes(forge.resolve("Stable-diffusion/old/photo.safetensors"), checkpoint(768));
        TinyCheckpoint.writeShapes(
                forge.resolve("Lora/wai_ink_v2.safetensors"),
                lora(768),
                Map.of("ss_output_name", "sumi", "modelspec.trigger_phrase", "ink wash, sumi-e"));
        TinyCheckpoint.writeShapes(
                forge.resolve("Lora/sumi_big.safetensors"),
                lora(2048),
                Map.of("ss_tag_frequency", "{\"10_a\": {\"ohwx\": 9, \" tree\": 2}}"));
        TinyCheckpoint.writeShapes(
                forge.resolve("VAE/sdxl_vae.safetensors"), Map.of("decoder.conv_in.weight", List.of(1, 4, 1, 1)));
        TinyCheckpoint.writeShapes(
                forge.resolve("ControlNet/canny/diffusion_pytorch_model.safetensors"),
                Map.of("controlnet_mid_block.weight", List.of(1), "x.attn2.to_k.weight", List.of(1, 1024)));
        Files.writeString(forge.resolve("Lora/page.safetensors"), "<!DOCTYPE html>");
    }

    @Test
    void aForgeFolderIsListedByKindAndNeverWrittenTo() throws IOException {
        List<Path> before = files(forge);
        Models models = models(Map.of("EASEL_MODEL_FOLDERS", forge + "," + folder.resolve("gone")));

        assertThat(models.list().stream()
                        .map(entry -> "%s %s %s %s"
                                .formatted(entry.kind(), entry.name(), entry.family(), entry.triggerWords())))
                .containsExactly(
                        "checkpoint old/photo sd15 []",
                        "checkpoint sketch sketch []",
                        "checkpoint waiMix_v14 sdxl []",
                        "lora page null []",
                        "lora sumi_big sdxl [ohwx]",
                        "lora wai_ink_v2 sd15 [ink wash, sumi-e]",
                        "vae sdxl_vae sdxl []",
                        "controlnet canny sd2 []",
                        "other gone null []");
        assertThat(entry(models, "page").problem()).contains("web page");
        assertThat(entry(models, "gone").problem()).contains("does not exist");
        assertThat(entry(models, "canny").bytes())
                .isEqualTo(Files.size(forge.resolve("ControlNet/canny/diffusion_pytorch_model.safetensors")));
        await().until(() -> entry(models, "canny").sha256() != null);
        assertThat(files(forge)).isEqualTo(before);
    }

    @ParameterizedTest
    @CsvSource({
        "wai, CHECKPOINT, waiMix_v14",
        "WAIMIX_V14.safetensors, CHECKPOINT, waiMix_v14",
        "old\\photo, CHECKPOINT, old/photo",
        "Stable-diffusion/old/photo, CHECKPOINT, old/photo",
        "diffusion, CHECKPOINT, ''",
        "ink, CHECKPOINT, ''",
        "ink, LORA, wai_ink_v2",
        "sumi, LORA, wai_ink_v2",
        "sumi_, LORA, sumi_big",
        "i, LORA, sumi_big wai_ink_v2"
    })
    void aModelIsFoundByItsNameAPartOfItOrItsInternalName(String typed, ModelKind kind, String found) {
        assertThat(new Library(environment(Map.of()))
                        .matching(typed, Set.of(kind)).stream()
                                .map(Installed::name)
                                .collect(joining(" ")))
                .isEqualTo(found);
    }

    @Test
    void twoFoldersMayHoldTheSameName() throws IOException {
        TinyCheckpoint.writeShapes(folder.resolve("home/models/waiMix_v14.safetensors"), checkpoint(768));
        Library library = new Library(environment(Map.of()));

        assertThat(library.names()).contains("waiMix_v14", "1/Stable-diffusion/waiMix_v14");
        assertThat(library.matching("waiMix_v14", Set.of(ModelKind.CHECKPOINT)))
                .singleElement()
                .extracting(Installed::path)
                .isEqualTo(folder.resolve("home/models/waiMix_v14.safetensors"));
        assertThat(library.loraNames()).containsExactly("sumi_big", "wai_ink_v2");
    }

    @Test
    void aFileIsHashedOnceUntilItChanges() throws IOException {
        Path file = forge.resolve("Stable-diffusion/waiMix_v14.safetensors");
        byte[] bytes = Files.readAllBytes(file);
        Models first = models(Map.of());
        await().until(() -> entry(first, "canny").sha256() != null);
        assertThat(entry(first, "waiMix_v14").sha256()).isEqualTo(Hashes.sha256(bytes));

        first.close();
        FileTime time = Files.getLastModifiedTime(file);
        byte[] changed = bytes.clone();
        changed[changed.length - 1] ^= 1;
        Files.setLastModifiedTime(Files.write(file, changed), time);
        Library restarted = new Library(environment(Map.of()));
        Installed model =
                restarted.matching("wai", Set.of(ModelKind.CHECKPOINT)).get(0);
        assertThat(restarted.forgeHash(model).join()).isEqualTo(Hashes.sha256(bytes));

        Files.setLastModifiedTime(file, FileTime.from(time.toInstant().plusSeconds(5)));
        assertThat(new Library(environment(Map.of())).forgeHash(model).join()).isEqualTo(Hashes.sha256(changed));
    }

    @Test
    void forgeKnowsALoraByItsStatedHashElseByThatOfItsTensors() throws IOException {
        TinyCheckpoint.writeShapes(
                forge.resolve("Lora/stated.safetensors"), lora(768), Map.of("sshs_model_hash", "ab".repeat(32)));
        Library library = new Library(environment(Map.of()));
        Function<String, String> hash = name -> library.forgeHash(
                        library.matching(name, Set.of(ModelKind.LORA)).get(0))
                .join();
        byte[] bytes = Files.readAllBytes(forge.resolve("Lora/wai_ink_v2.safetensors"));

        assertThat(hash.apply("stated")).isEqualTo("ab".repeat(32));
        assertThat(hash.apply("ink"))
                .isEqualTo(Hashes.sha256(Arrays.copyOfRange(bytes, bytes.length - 2 * 768, bytes.length)));
    }

    @Test
    void civitaiIsAskedOnlyWhenAllowedAndOnceForEachFile() throws IOException {
        String hash = Hashes.sha256(
                Files.readAllBytes(forge.resolve("ControlNet/canny/diffusion_pytorch_model.safetensors")));
        civitai.on(
                "GET /api/v1/model-versions/by-hash/" + hash,
                request -> request.reply(Map.of("trainedWords", List.of("edges, lines"))));
        Models quiet = models(Map.of("EASEL_CIVITAI_URL", civitai.url()));
        await().until(() -> entry(quiet, "canny").sha256() != null);
        assertThat(civitai.requests(".*")).isEmpty();

        Models asking = models(Map.of("EASEL_CIVITAI_URL", civitai.url(), "EASEL_CIVITAI_LOOKUP", "on"));
        await().until(() -> entry(asking, "canny").triggerWords().equals(List.of("edges", "lines")));
        assertThat(civitai.requests(".*").stream().map(FakeServer.Request::line))
                .hasSize(6)
                .doesNotHaveDuplicates();
    }

    @ParameterizedTest
    @ValueSource(strings = {"backend/huggingface/owner/model/tokenizer", "comfy/sd1_tokenizer"})
    void theVocabularyThatForgeOrComfyUiCameWithServes(String place) throws IOException {
        Path vocabulary = TinyCheckpoint.writeVocabulary(forge.resolveSibling(place));
        Environment environment = environment(Map.of());

        assertThat(new Library(environment)
                        .vocabularyFor(
                                forge.resolve("Stable-diffusion/a.safetensors"),
                                new ClipVocabulary(Optional.empty(), 783),
                                new ModelData(new ValveFiles(environment)),
                                new RecordedProgress()))
                .isEqualTo(vocabulary);
    }

    @Test
    void aNoteBesideAModelGivesItsTriggerWords() throws IOException {
        Files.write(
                forge.resolve("Lora/sumi_big.json"),
                "\uFEFF{\"activation text\": \"café,\\n big\"}".getBytes(Charset.forName("UTF-16LE")));

        assertThat(TriggerWords.beside(forge.resolve("Lora/sumi_big.safetensors")))
                .containsExactly("café", "big");
    }

    static Map<String, List<Integer>> checkpoint(int context) {
        return Map.of(
                "model.diffusion_model.x.attn2.to_k.weight", List.of(1, context), "cond_stage_model.x", List.of(1));
    }

    static Map<String, List<Integer>> lora(int context) {
        return Map.of("lora_unet_x_attn2_to_k.lora_down.weight", List.of(1, context));
    }

    private Environment environment(Map<String, String> more) {
        return TestHomes.offline(
                folder.resolve("home"), RunningEasel.merged(Map.of("EASEL_MODEL_FOLDERS", forge.toString()), more));
    }

    private Models models(Map<String, String> more) {
        Environment environment = environment(more);
        Models models = new Models(new Library(environment), new ValveFiles(environment), environment);
        opened.add(models);
        return models;
    }

    private static Models.Entry entry(Models models, String name) {
        return models.list().stream()
                .filter(entry -> entry.name().equals(name))
                .findFirst()
                .orElseThrow();
    }

    private static List<Path> files(Path root) throws IOException {
        try (Stream<Path> files = Files.walk(root)) {
            return files.sorted().toList();
        }
    }
}
