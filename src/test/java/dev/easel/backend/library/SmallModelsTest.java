package dev.easel.backend.library;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.easel.backend.vision.SmallNetworks;
import dev.easel.backend.worker.Worker;
import dev.easel.base.Hashes;
import dev.easel.base.Resources;
import dev.easel.base.home.Environment;
import dev.easel.inference.diffusion.model.ModelKind;
import dev.easel.settings.valves.ModelData;
import dev.easel.settings.valves.ValveFiles;
import dev.easel.testing.FakeHub;
import dev.easel.testing.RecordedProgress;
import dev.easel.testing.TestPictures;
import dev.easel.toy.ToyNetwork;
import java.awt.image.BufferedImage;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SmallModelsTest {
    @TempDir
    Path home;

    @AutoClose
    final FakeHub hub = new FakeHub();

    private final RecordedProgress progress = new RecordedProgress();

    private Environment environment(boolean offline) {
        return new Environment(Map.of(
                "EASEL_HOME", home.toString(),
                "HF_HOME", home.toString(),
                "HF_ENDPOINT", hub.url(),
                "EASEL_OFFLINE", String.valueOf(offline)));
    }

    private void write(String path, byte[] bytes) throws IOException {
        Files.createDirectories(home.resolve(path).getParent());
        Files.write(home.resolve(path), bytes);
    }

    @ParameterizedTest
    @CsvSource({
        "upscalers/old-4x.pth, ESRGAN/4x-Sharp.pth, UPSCALER,",
        "upscalers/real-2x.pth, loose.pth, UPSCALER,",
        "upscalers/compact-2x.safetensors, loose.safetensors, UPSCALER,",
        "upscalers/any-size.onnx, onnx/loose.onnx, UPSCALER,",
        "detectors/portrait.onnx, ultralytics/bbox/face.onnx, DETECTOR,",
        "weights/torch/zipped.pth, upscale_models/4x-DAT.pth, UPSCALER, get its .onnx version",
        "weights/torch/module.pt, adetailer/face_yolov8n.pt, DETECTOR, yolo export",
        "weights/torch/module.pt, loose.pt, OTHER, holds more than tensors"
    })
    void filesAreKnownWhereverPeopleKeepThem(String golden, String path, ModelKind kind, String problem)
            throws IOException {
        write("models/" + path, Resources.bytes("golden/" + golden));
        Library library = new Library(environment(true));

        Description description = library.describe(library.installed().get(1));

        assertThat(description.kind()).isEqualTo(kind);
        assertThat(description.problem().isPresent()).isEqualTo(problem != null);
        description.problem().ifPresent(text -> assertThat(text).contains(problem));
    }

    @Test
    void aCatalogueModelComesAtItsFirstUseToWhereAPullWouldPutIt() throws Exception {
        byte[] file = Resources.bytes("golden/detectors/blue-faces.onnx");
        hub.serveRepository("owner/faces", "main", Map.of("onnx/model.onnx", file));
        write(
                "valves/models.yaml",
                "yunet: {engines: [local], download: {kind: detector, repository: owner/faces, file: onnx/model.onnx, sha256: %s}}"
                        .formatted(Hashes.sha256(file))
                        .getBytes(UTF_8));
        Environment online = environment(false);
        ValveFiles files = new ValveFiles(online);
        SmallModels small = new SmallModels(new Library(online));

        assertThatThrownBy(() -> new SmallModels(new Library(environment(true)))
                        .download("yunet", ModelKind.DETECTOR, new ModelData(files), progress))
                .hasMessageContainingAll("`EASEL_OFFLINE` forbids", "`owner/faces/onnx/model.onnx`");
        small.download("yunet", ModelKind.DETECTOR, new ModelData(files), progress);

        assertThat(small.usable(ModelKind.DETECTOR)).extracting(Installed::name).containsExactly("yunet");
        assertThat(new Models(small.library(), files, online)
                        .pull("yunet", progress)
                        .downloaded())
                .isFalse();
        assertThat(home.resolve("models/yunet.onnx")).hasBinaryContent(file);
    }

    @Test
    void aNewNetworkTakesOneClassAndOneEntry() throws Exception {
        hub.serveRepository(
                "owner/toy",
                "main",
                Map.of("model.onnx", Resources.bytes("golden/detectors/red-is-near.onnx"), "notes.txt", new byte[1]));
        write(
                "valves/models.yaml",
                "toy: {engines: [local], download: {kind: tool, repository: owner/toy, file: model.onnx, beside: [notes.txt]}}"
                        .getBytes(UTF_8));
        Environment online = environment(false);
        BufferedImage picture = TestPictures.painted(64, 64, (x, y) -> x < 32 ? 0xFF : 0xFF0000);

        try (Worker worker = new Worker(online)) {
            SmallNetworks networks = new SmallNetworks(new Library(online), new ValveFiles(online), worker);
            assertThatThrownBy(() -> networks.fileOf("toy")).hasMessageContaining("not downloaded");
            networks.prepare("toy", progress);

            assertThat(networks.ask(ToyNetwork.class, networks.fileOf("toy"), picture, progress))
                    .isEqualTo("right");
        }
        assertThat(home.resolve("tool/toy/notes.txt")).exists();
    }

    @Test
    void theCataloguesAreNoCheckpoints() {
        ModelData models = new ModelData(new ValveFiles(environment(true)));

        assertThat(SmallModels.inCatalogue(ModelKind.DETECTOR, models))
                .containsExactly("yunet", "depth-anything-v2-small", "movenet-multipose")
                .allMatch(name -> Library.downloadOf(name, models).isEmpty());
    }
}
