package dev.easel.backend.library;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.easel.base.Hashes;
import dev.easel.base.Json;
import dev.easel.base.home.Environment;
import dev.easel.inference.diffusion.model.Sketch;
import dev.easel.settings.valves.ModelData;
import dev.easel.settings.valves.ValveFiles;
import dev.easel.settings.valves.Valves;
import dev.easel.testing.FakeHub;
import dev.easel.testing.FakeServer;
import dev.easel.testing.RecordedProgress;
import dev.easel.testing.RunningEasel;
import dev.easel.testing.TestFiles;
import dev.easel.testing.TestHomes;
import dev.easel.testing.TinyCheckpoint;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class PullTest {
    @TempDir
    Path folder;

    @AutoClose
    final FakeHub hub = new FakeHub();

    @AutoClose
    final FakeServer civitai = new FakeServer();

    private final RecordedProgress progress = new RecordedProgress();
    private byte[] lora;
    private byte[] halfLora;

    @BeforeEach
    void serve() throws Exception {
        lora = Files.readAllBytes(
                TinyCheckpoint.writeShapes(folder.resolve("source.safetensors"), LibraryTest.lora(2048)));
        hub.serveRepository(
                "owner/ink",
                "main",
                Map.of("README.md", new byte[1], "ink v1.safetensors", lora, "ink.ckpt", new byte[1]));
        hub.serveRepository("owner/many", "main", Map.of("a.safetensors", lora, "b.safetensors", lora));
        halfLora = Files.readAllBytes(
                TinyCheckpoint.writeShapes(folder.resolve("half.safetensors"), LibraryTest.lora(768)));
        hub.serveRepository("owner/small", "main", Map.of("README.md", new byte[1], "small-Q8_0.gguf", halfLora));
        offer("ink.safetensors", Hashes.sha256(lora));
        civitai.answer("GET /api/v1/models/7", Map.of("modelVersions", List.of(Map.of("id", 42))));
        // Without a file's id, CivitAI serves whichever file the key's owner prefers.
        civitai.on("GET /api/download/models/42", request -> {
            byte[] file = "fileId=2".equals(request.exchange().getRequestURI().getQuery()) ? lora : halfLora;
            request.with("Location", hub.cdn.url() + "/" + Hashes.sha256(file)).reply(307, new byte[0]);
        });
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "owner/ink",
                "hf:owner/ink@main/ink v1.safetensors",
                "https://huggingface.co/owner/ink/blob/main/ink%20v1.safetensors?download=true"
            })
    void aFileComesFromTheHubOnce(String reference) {
        Models models = models(Map.of());

        assertThat(models.pull(reference, progress))
                .isEqualTo(new Models.Pulled(
                        new Models.Entry("ink v1", "lora", "sdxl", lora.length, List.of(), Hashes.sha256(lora), null),
                        true));
        assertThat(progress.statuses).contains("Downloading ink v1 (5 kB): 100%");
        assertThat(models.pull(reference, progress).downloaded()).isFalse();
        assertThat(hub.cdn.requests("GET .*")).hasSize(1);
    }

    @Test
    void ofACatalogueFolderOnlyWhatIsNeededComesAndAppearsWhenWhole() throws Exception {
        Path sketch = Sketch.unpack(folder.resolve("source"));
        Map<String, byte[]> files = new TreeMap<>(Map.of(
                "whole.safetensors",
                lora,
                "safety_checker/model.safetensors",
                lora,
                "unet/diffusion_pytorch_model.bin",
                lora));
        for (Path file : TestFiles.under(sketch)) {
            files.put(sketch.relativize(file).toString(), Files.readAllBytes(file));
        }
        files.put(
                "unet/diffusion_pytorch_model.fp16.safetensors",
                files.put("unet/diffusion_pytorch_model.safetensors", lora));
        String commit = "b261bac6fd2cf515557d5d0707481eafa0485ec2";
        hub.serveRepository("stabilityai/sd-turbo", commit, files);
        String vae = "stabilityai/sd-turbo/resolve/" + commit + "/vae/diffusion_pytorch_model.safetensors";
        hub.on("HEAD /" + vae, request -> progress.cancellation().request());
        Models models = models(Map.of());

        assertThatThrownBy(() -> models.pull("sd-turbo", progress)).hasMessage("Cancelled.");
        assertThat(new Library(environment(Map.of())).names()).containsExactly("sketch");

        hub.serveLarge(vae, files.get("vae/diffusion_pytorch_model.safetensors"));
        Models.Entry entry = models.pull("sd-turbo", new RecordedProgress()).entry();
        assertThat(List.of(entry.name(), entry.kind())).containsExactly("sd-turbo", "checkpoint");
        assertThat(entry.problem()).isNull();
        assertThat(hub.cdn.requests("GET .*")).hasSize(3);
        assertThat(folder.resolve("home/models/sd-turbo/unet").toFile().list())
                .containsOnly("config.json", "diffusion_pytorch_model.fp16.safetensors");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "civitai:42",
                "https://civitai.com/models/7/ink",
                "https://civitai.com/models/9/ink?modelVersionId=42",
                "urn:air:sdxl:lora:civitai:9@42",
                "https://civitai.com/api/download/models/42?type=Model"
            })
    void aFileComesFromCivitaiWithItsTriggerWordsAndTheKeyStaysThere(String reference) {
        hub.cuts.set(1);

        Models.Entry entry = models(Map.of("EASEL_CIVITAI_AUTH", "civitai-key"))
                .pull(reference, progress)
                .entry();

        assertThat(entry.triggerWords()).containsExactly("sumi");
        assertThat(folder.resolve("home/models/ink.safetensors")).hasBinaryContent(lora);
        assertThat(civitai.last("GET /api/download.*").header("Authorization")).isEqualTo("Bearer civitai-key");
        assertThat(hub.cdn.last("GET .*").header("Authorization")).isNull();
    }

    @ParameterizedTest
    @CsvSource({
        "'', Name a model of the catalogue (`DreamShaper8_LCM`",
        "a fox, `a fox` cannot be pulled",
        "owner/many, holds 2 models. Name one",
        "owner/ink/ink.ckpt, a pickle can run code",
        "owner/ink/nothing.safetensors, has no safetensors, GGUF or ONNX model at",
        "civitai:42+1, Pull `civitai:42+3` for `ink-fp8.safetensors` or `civitai:42+2`",
        "owner/ink/../../x, not a file on the hub",
        "owner/missing, HTTP 404",
        "civitai:43, CivitAI has no"
    })
    void whatCannotBePulledSaysWhy(String reference, String message) {
        assertThatThrownBy(() -> models(Map.of()).pull(reference, progress)).hasMessageContaining(message);
        assertThat(hub.cdn.requests(".*")).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {"sd-turbo", "owner/ink", "civitai:42"})
    void allowedModelsHolds(String reference) {
        assertThatThrownBy(() ->
                        models(Map.of("EASEL_ALLOWED_MODELS", "sketch,dream*")).pull(reference, progress))
                .hasMessageContaining("`allowed_models`");
        assertThat(hub.cdn.requests(".*")).isEmpty();
    }

    @Test
    void aFileOfTheSameNameIsNotReplaced() throws IOException {
        Path mine = TestFiles.write(folder.resolve("home/models/ink.safetensors"), "mine");

        assertThatThrownBy(() -> models(Map.of()).pull("civitai:42", progress))
                .hasMessageContaining("already has something else");
        assertThat(mine).hasContent("mine");
    }

    @Test
    void aNameFromCivitaiStaysInTheFolderAndAWrongHashLeavesNothing() {
        offer("../../up.safetensors", Hashes.sha256(lora));
        assertThat(models(Map.of()).pull("civitai:42", progress).entry().name()).isEqualTo("_._.._up");

        offer("bad.safetensors", "0".repeat(64));
        assertThatThrownBy(() -> models(Map.of()).pull("civitai:42", progress))
                .hasMessageContaining("does not match its hash");
        assertThat(folder.resolve("home/models").toFile().list()).containsExactly("_._.._up.safetensors");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "urn:air:sdxl:lora:civitai:9@42+3",
                "civitai:42+3",
                "https://civitai.com/api/download/models/42?fileId=3",
                "https://civitai.com/api/download/models/42?type=Model&format=SafeTensor&fp=fp8"
            })
    void oneOfAVersionsFilesCanBeNamed(String reference) {
        models(Map.of()).pull(reference, progress);

        assertThat(folder.resolve("home/models/ink-fp8.safetensors")).hasBinaryContent(halfLora);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            401 | ''  | {"error": "Unauthorized", "message": "The creator of this asset requires you to be logged in"} | an admin sets it as `civitai_auth`
            401 | key-1 | {"error": "Unauthorized"}                                                          | `civitai_auth` is wrong
            401 | key-1 | {"error": "Unauthorized", "message": "The creator has disabled downloads on this file"} | Nobody can download it
            403 | key-1 | {"error": "Early Access", "message": "This asset is in Early Access."}             | wait until it is free
            403 | key-1 | {"error": "Forbidden"}                                                             | `Forbidden`). Open the model's page
            410 | key-1 | {"error": "Model archived, not available for download"}                            | `Model archived, not available for download`). Nobody
            """)
    void eachOfCivitaisRefusalsHasItsOwnWayOut(int status, String key, String body, String said) {
        civitai.on("GET /api/download/models/42", request -> request.reply(status, body));

        assertThatThrownBy(() -> models(Map.of("EASEL_CIVITAI_AUTH", key)).pull("civitai:42", progress))
                .hasMessageContainingAll("HTTP " + status, said);
    }

    @Test
    void offlineCivitaiItselfIsNeverAsked() {
        assertThatThrownBy(() -> new Civitai(Valves.DEFAULTS, new Environment(Map.of("EASEL_OFFLINE", "true"))))
                .hasMessageContaining("EASEL_OFFLINE");
    }

    private void offer(String name, String hash) {
        List<Object> files = List.of(
                Map.of("id", 1, "name", "ink.ckpt"),
                file(3, "ink-fp8.safetensors", "fp8", halfLora, Hashes.sha256(halfLora)),
                file(2, name, "fp16", lora, hash));
        civitai.answer("GET /api/v1/model-versions/42", Map.of("trainedWords", List.of("sumi"), "files", files));
    }

    private JsonNode file(int id, String name, String precision, byte[] content, String hash) {
        return Json.parse("""
                {"id": %s, "name": "%s", "type": "Model", "primary": %s, "metadata": {"format": "SafeTensor", "fp": "%s"},
                 "sizeKB": %s, "hashes": {"SHA256": "%s"}, "downloadUrl": "%s/elsewhere"}""".formatted(
                id, name, id == 2, precision, content.length / 1024.0, hash.toUpperCase(Locale.ROOT), civitai.url()));
    }

    @Test
    void aModelInPartsComesPartByPartAndSharesWhatIsThere() throws Exception {
        Path source = TinyCheckpoint.writeTransformers(
                folder.resolve("source"), path -> path.matches("(diffusion_models|vae|text_encoders)/.*"));
        Path own = Files.createDirectories(folder.resolve("ComfyUI/clip")).resolve("mine.safetensors");
        Files.copy(source.resolve("text_encoders/qwen_3_4b.safetensors"), own);
        ObjectNode download = served(source, "diffusion_models/flux-2-klein-4b.safetensors")
                .put("licence", "MIT")
                .put("pull_only", true);
        download.putArray("parts")
                .add(served(source, "text_encoders/qwen_3_4b.safetensors").put("into", "text_encoders"))
                .add(served(source, "vae/klein-vae.safetensors").put("into", "vae"));
        TestFiles.write(
                folder.resolve("home/valves/models.yaml"),
                Json.write(Map.of("klein", Map.of("engines", List.of("local"), "download", download))));
        Models models =
                models(Map.of("EASEL_MODEL_FOLDERS", folder.resolve("ComfyUI").toString()));

        assertThat(models.pull("klein", progress).entry().name()).isEqualTo("flux-2-klein-4b");

        assertThat(progress.statuses.get(0)).matches("Downloading klein \\([\\d.]+ MB, licence MIT\\)");
        assertThat(folder.resolve("home/models/vae/klein-vae.safetensors")).exists();
        assertThat(models.pull("klein", progress).downloaded()).isFalse();
        assertThat(hub.cdn.requests("GET .*")).hasSize(2);
    }

    @ParameterizedTest
    @CsvSource({"klein, 8.9 GB", "z-image, 11.2 GB"})
    void theCataloguesModelsInPartsArePinned(String name, String size) {
        ModelBundle bundle = new ModelData(new ValveFiles(environment(Map.of())))
                .find(name)
                .flatMap(ModelBundle::of)
                .orElseThrow();

        assertThat(bundle.terms()).isEqualTo(size + ", licence Apache-2.0");
        assertThat(bundle.parts()).extracting(ModelBundle.Part::folder).containsExactly("text_encoders", "vae", "");
    }

    private ObjectNode served(Path source, String path) throws IOException {
        byte[] bytes = Files.readAllBytes(source.resolve(path));
        hub.serveLarge("owner/split/resolve/main/" + path, bytes);
        return Json.object()
                .put("repository", "owner/split")
                .put("file", path)
                .put("bytes", bytes.length)
                .put("sha256", Hashes.sha256(bytes));
    }

    private Environment environment(Map<String, String> more) {
        Map<String, String> online =
                Map.of("EASEL_OFFLINE", "false", "HF_ENDPOINT", hub.url(), "EASEL_CIVITAI_URL", civitai.url());
        return TestHomes.offline(folder.resolve("home"), RunningEasel.merged(more, online));
    }

    private Models models(Map<String, String> more) {
        Environment environment = environment(more);
        return new Models(new Library(environment), new ValveFiles(environment), environment);
    }
}
