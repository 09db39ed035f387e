package dev.easel.backend.engine.local;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.base.Json;
import dev.easel.inference.diffusion.pipeline.Psnr;
import dev.easel.language.engine.Drawing;
import dev.easel.language.engine.Source;
import dev.easel.testing.Child;
import dev.easel.testing.Launcher;
import dev.easel.testing.Peer;
import dev.easel.testing.TestPictures;
import dev.easel.testing.TinyCheckpoint;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** The real WebGPU plugin on Chromium's software Vulkan, in processes without a network. */
@Tag("peers")
class WebGpuPeerIT {
    private static final List<String> COMMANDS = List.of(
            "img mdl=small sz=40x32 cs=1",
            // At 32 its norms would have two values each, whose variance is mostly rounding.
            "img mdl=small-xl sz=64 cs=3 <lora:xl-kohya:0.5>",
            "img mdl=small sz=32 cs=1 ctl=control",
            "img mdl=klein-q sz=48x32 <lora:klein-native:0.5>",
            "img mdl=small-xl sz=64 cs=1 +t ctl=promax/tile gloom",
            "img mdl=klein-q sz=32 region=left:snow <lora:klein-lokr:0.3> <lora:klein-loha:0.3> <lora:klein-dora:0.3>",
            "img mdl=small sz=32 cs=1 hr=1.5",
            "img:edit mdl=klein-q",
            "img:edit mdl=z_image_turbo dns=1");

    private static Path folder;
    private static Map<String, String> variables;

    @BeforeAll
    static void install() throws IOException, InterruptedException {
        folder = Child.scratch("webgpu");
        variables = Map.of(
                "EASEL_DEVICE",
                "webgpu",
                "ORT_WEBGPU_EP_ALLOW_SOFTWARE_ADAPTER",
                "1",
                "VK_ICD_FILENAMES",
                System.getProperty("vulkan.icd", "/usr/lib/chromium/vk_swiftshader_icd.json"),
                "EASEL_WEBGPU_LIBRARY",
                Peer.install("webgpu")
                        .file("libonnxruntime_providers_webgpu.so")
                        .toString());
    }

    private static Process start(Map<String, String> more, Path log, String... command) throws IOException {
        Map<String, String> all = new HashMap<>(variables);
        all.putAll(more);
        ProcessBuilder builder = Child.isolated(new ArrayList<>(List.of("unshare", "--net", "--map-root-user")), all);
        builder.command().addAll(List.of(command));
        return builder.redirectErrorStream(true).redirectOutput(log.toFile()).start();
    }

    private static String run(Map<String, String> more, String... command) throws IOException, InterruptedException {
        Path log = Files.createTempFile(folder, "output", ".log");
        int status = start(more, log, command).waitFor();
        assertThat(status).as(Files.readString(log)).isZero();
        return Files.readString(log);
    }

    private static String java(Map<String, String> more, String... arguments) throws IOException, InterruptedException {
        return run(
                more,
                ProcessHandle.current().info().command().orElseThrow(),
                "-cp",
                System.getProperty("java.class.path"),
                WebGpuPeerIT.class.getName(),
                arguments[0],
                arguments[1]);
    }

    @Test
    void theSelfCheckPassesAndWhatItFoundIsRemembered() throws IOException, InterruptedException {
        Launcher easel = Launcher.in(folder);
        Map<String, String> home = new HashMap<>(easel.environment());
        home.put("EASEL_DEVICE", "webgpu");

        String report = run(home, easel.script().toString(), "selfcheck");
        String devices = run(home, easel.script().toString(), "devices");

        System.out.println(report + devices);
        assertThat(Double.parseDouble(report.replaceFirst("(?s).* is (\\S+) dB.*", "$1")))
                .isGreaterThanOrEqualTo(65);
        assertThat(report).containsPattern("MultiHeadAttention +\\S+ +replaced");
        assertThat(devices)
                .containsPattern("webgpu +in use .*MultiHeadAttention replaced")
                .doesNotContain("Comparing");
    }

    @Test
    void thePluginIsNotLoadedWhileItsTelemetryIsOn() throws IOException, InterruptedException {
        assertThat(java(Map.of("ORT_DISABLE_TELEMETRY", "0"), folder.toString(), "maps"))
                .contains("sends telemetry", "libonnxruntime.so")
                .doesNotContain("libonnxruntime_providers_webgpu");
    }

    @Test
    void everyFamilyDrawsWhatTheCpuDraws() throws IOException, InterruptedException {
        Path models = folder.resolve("models");
        TinyCheckpoint.writeLibrary(models, path -> path.matches("(small|small-xl|control)/.*|xl-kohya.safetensors"));
        TinyCheckpoint.writeAdditions(models);
        TinyCheckpoint.writeTransformers(models, path -> !path.startsWith("diffusers"));
        Peer.install("webgpu")
                .python(
                        "quantise_to_gguf.py",
                        models.resolve("diffusion_models/flux-2-klein-4b.safetensors"),
                        models.resolve("diffusion_models/klein-q.gguf"));
        Path profiles = Files.createDirectories(folder.resolve("profiles"));

        java(Map.of("EASEL_DEVICE", "cpu"), folder.toString(), "cpu");
        String said = java(Map.of("EASEL_ORT_PROFILE", profiles.toString()), folder.toString(), "webgpu");

        assertThat(said.lines().filter(line -> line.contains("Device: WebGPU")))
                .as(said)
                .hasSameSizeAs(COMMANDS);
        for (int i = 0; i < COMMANDS.size(); i++) {
            double psnr = Psnr.between(
                    TestPictures.read(folder.resolve("webgpu" + i + ".png")),
                    TestPictures.read(folder.resolve("cpu" + i + ".png")));
            System.out.printf("parity: %s, PSNR %.1f dB%n", COMMANDS.get(i), psnr);
            assertThat(psnr).as(COMMANDS.get(i)).isGreaterThan(50);
        }
        checkOperators(profiles);
    }

    private static void checkOperators(Path profiles) throws IOException {
        Set<String> checked = new TreeSet<>(Set.of("Reshape", "Squeeze", "Unsqueeze", "Identity", "Shape"));
        Set<String> onGpu = new TreeSet<>();
        Set<String> arithmeticOnCpu = new TreeSet<>();
        for (File file : profiles.toFile().listFiles()) {
            List<JsonNode> nodes = Json.items(Json.parse(Files.readAllBytes(file.toPath())))
                    .map(event -> event.path("args"))
                    .filter(node -> node.has("provider"))
                    .toList();
            for (JsonNode node : nodes) {
                String operator = node.path("op_name").asText();
                // The check of operators runs networks of a few nodes, half of them on the CPU.
                if (nodes.size() <= 100) {
                    checked.add(operator);
                } else if (!node.path("provider").asText().startsWith("CPU")) {
                    onGpu.add(operator);
                } else if (node.at("/output_type_shape/0").has("float")
                        && !node.at("/input_type_shape/0").has("int64")
                        && node.path("output_size").asLong() > 64) {
                    arithmeticOnCpu.add(operator);
                }
            }
        }
        assertThat(onGpu).contains("Conv", "MatMul", "MatMulNBits").isSubsetOf(checked);
        assertThat(arithmeticOnCpu).isEmpty();
    }

    /** In a process of its own, since drivers read the environment. */
    public static void main(String... arguments) throws IOException {
        Path folder = Path.of(arguments[0]);
        Map<String, String> device = new HashMap<>(System.getenv());
        device.keySet().retainAll(Set.of("EASEL_DEVICE", "EASEL_WEBGPU_LIBRARY", "VK_ICD_FILENAMES"));
        try (LocalStudio studio =
                new LocalStudio(folder.resolve("a home"), folder.resolve("models"), () -> Long.MAX_VALUE, device)) {
            if (arguments[1].equals("maps")) {
                studio.picture("img mdl=sketch sz=16 stp=1 sea");
                System.out.println(studio.progress().warnings + Files.readString(Path.of("/proc/self/maps")));
                return;
            }
            Source source = new Source(TestPictures.gradient(32, 32), Optional.empty(), List.of());
            for (int i = 0; i < COMMANDS.size(); i++) {
                Drawing drawing = studio.draw(
                        COMMANDS.get(i) + " sd=7 stp=2 a cat",
                        COMMANDS.get(i).matches(".*(:edit|ctl=).*") ? Optional.of(source) : Optional.empty());
                System.out.println(drawing.notes() + " " + studio.progress().warnings);
                Files.write(folder.resolve(arguments[1] + i + ".png"), drawing.png());
            }
        }
    }
}
