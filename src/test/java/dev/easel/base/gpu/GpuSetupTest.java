package dev.easel.base.gpu;

import static org.assertj.core.api.Assertions.assertThat;

import dev.easel.base.home.Environment;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class GpuSetupTest {
    private static final long GIB = 1L << 30;

    @TempDir
    Path root;

    private List<Card> cards;

    @BeforeEach
    void plugIn() throws IOException {
        sysfs("renderD128", true, Map.of("vendor", "0x8086", "device", "0x46a6"));
        sysfs(
                "renderD129",
                true,
                Map.of(
                        "vendor",
                        "0x1002",
                        "device",
                        "0x73bf",
                        "mem_info_vram_total",
                        "" + 16 * GIB,
                        "mem_info_vram_used",
                        "" + GIB));
        sysfs("renderD130", true, Map.of("vendor", "0x10de", "device", "0x2504"));
        sysfs("renderD131", true, Map.of("vendor", "0x1af4", "device", "0x1050"));
        sysfs("renderD132", false, Map.of("vendor", "0x1002", "device", "0x744c"));
        cards = Cards.list(
                "GPU-5f1e, 0x250410DE, 570.86.16, 12288, 11000, NVIDIA GeForce RTX 3060\n",
                root.resolve("drm"),
                root.resolve("dri"));
    }

    private void sysfs(String node, boolean passedIn, Map<String, String> files) throws IOException {
        Path device = Files.createDirectories(root.resolve("drm/" + node + "/device"));
        for (Map.Entry<String, String> file : files.entrySet()) {
            Files.writeString(device.resolve(file.getKey()), file.getValue() + "\n");
        }
        if (passedIn) {
            Files.createDirectories(root.resolve("dri/" + node));
        }
    }

    private GpuSetup setup(String device, String... more) {
        Map<String, String> variables = new HashMap<>(Map.of("EASEL_HOME", root.toString(), "EASEL_DEVICE", device));
        for (int i = 0; i < more.length; i += 2) {
            variables.put(more[i], more[i + 1]);
        }
        return new GpuSetup(new Environment(variables), () -> cards);
    }

    @Test
    void realCardsAreListedOnceWithTheMemoryThatTheyTell() {
        assertThat(cards)
                .extracting(Card::name)
                .containsExactly("NVIDIA GeForce RTX 3060", "Intel 8086:46a6", "AMD 1002:73bf");
        assertThat(cards)
                .extracting(Card::memory)
                .containsExactly(
                        Optional.of(new Card.Memory(12 * GIB, 11000L << 20)),
                        Optional.empty(),
                        Optional.of(new Card.Memory(16 * GIB, 15 * GIB)));
        assertThat(Cards.list(
                        "NVIDIA-SMI has failed because it couldn't communicate with the NVIDIA driver.", root, root))
                .isEmpty();
    }

    @ParameterizedTest
    @CsvSource({"cuda, 10de:2504", "webgpu, 1002:73bf", "WebGPU:1, 8086:46a6", "cuda:0, 10de:2504"})
    void theCardIsTheNamedOrTheLargest(String device, String pciId) {
        assertThat(setup(device).mistake()).isEmpty();
        assertThat(setup(device).card().orElseThrow().pciId()).isEqualTo(pciId);
    }

    @ParameterizedTest
    @CsvSource({
        "570.86, 8.9, false, ''",
        "535.1, 6.1, true, ''",
        "580.1, 12.1, true, ''",
        "570.86, '[N/A]', false, ''",
        "570.86, 5.2, false, no kernels",
        "570.86, 10.0, false, no kernels",
        "570.86, 8.0, true, no kernels",
        "470.256.02, '', false, driver 525 or later"
    })
    void cudaIsRuledOutBeforeItsDownload(String driver, String capability, boolean windows, String words) {
        String found = CudaSupport.obstacle(
                        new Card("card", "", "GPU-1", driver, Optional.empty()), capability, windows)
                .orElse("");

        assertThat(found).contains(words);
        assertThat(found.isEmpty()).isEqualTo(words.isEmpty());
    }

    @ParameterizedTest
    @CsvSource({"rocm, none of", "cuda:1, names no card", "webgpu:7, names no card", "webgpu:fast, names no card"})
    void aMistakeIsNamed(String device, String words) {
        assertThat(setup(device).mistake().orElseThrow()).contains(words);
    }

    @Test
    void theWorkerIsPointedAtTheCardAndItsLibrariesWithTelemetryOff() throws IOException {
        Path cuda = Files.createDirectories(root.resolve("devices/cuda"));

        assertThat(setup("cuda:0", "LD_LIBRARY_PATH", "/opt/lib").workerVariables())
                .containsEntry("CUDA_VISIBLE_DEVICES", "GPU-5f1e")
                .containsEntry("LD_LIBRARY_PATH", cuda + ":/opt/lib");
        assertThat(setup("cuda", "CUDA_VISIBLE_DEVICES", "3").workerVariables())
                .doesNotContainKey("CUDA_VISIBLE_DEVICES");
        assertThat(setup("webgpu:2", "ORT_DISABLE_TELEMETRY", "0").workerVariables())
                .containsEntry("MESA_VK_DEVICE_SELECT", "1002:73bf!")
                .containsEntry("ORT_WEBGPU_EP_ALLOW_SOFTWARE_ADAPTER", "0")
                .containsEntry("ORT_DISABLE_TELEMETRY", "1");
    }
}
