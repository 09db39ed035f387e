package dev.easel.inference.onnx;

import ai.onnxruntime.OrtEnvironment;
import ai.onnxruntime.OrtEpDevice;
import ai.onnxruntime.OrtException;
import ai.onnxruntime.OrtProvider;
import ai.onnxruntime.OrtSession;
import dev.easel.base.Text;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Any GPU with Vulkan, Direct3D 12 or Metal. The provider is built in on macOS, and a plugin elsewhere. */
final class WebGpuProvider implements ExecutionProvider {
    private static final String NAME = "WebGpuExecutionProvider";

    /** A VAE's widest layer then takes 256 MiB, which every device allows a buffer. */
    private static final int LARGEST_TILE = 512;

    /** Its kernel keeps a head in registers, which a VAE's 512 channels overrun. */
    private static final int WIDEST_FUSED_HEAD = 256;

    private volatile boolean registered;
    private volatile String powerPreference = "high-performance";

    @Override
    public String label() {
        return "WebGPU";
    }

    @Override
    public Graph.Form choose(Graph.Form onCpu, Graph.Form onGpu) {
        return onGpu;
    }

    @Override
    public boolean isGpu() {
        return true;
    }

    @Override
    public boolean isPackaged() {
        return registered || isBuiltIn();
    }

    private static boolean isBuiltIn() {
        OnnxRuntime.environment();
        return OrtEnvironment.getAvailableProviders().contains(OrtProvider.WEBGPU);
    }

    @Override
    public String requirements() {
        return "a GPU's driver with Vulkan, Direct3D 12 or Metal, and on Linux `libvulkan1`";
    }

    @Override
    public synchronized Optional<String> configure(Optional<Path> plugin, boolean lowPower) {
        powerPreference = lowPower ? "low-power" : "high-performance";
        if (registered || plugin.isEmpty()) {
            return Optional.empty();
        }
        // The plugin reads this as it loads, and Java cannot set it for its own process.
        if (!"1".equals(System.getenv("ORT_DISABLE_TELEMETRY"))) {
            return Optional.of("its plugin sends telemetry unless ORT_DISABLE_TELEMETRY is 1, so it was not loaded");
        }
        try {
            OnnxRuntime.environment()
                    .registerExecutionProviderLibrary("webgpu", plugin.get().toString());
            registered = true;
            return Optional.empty();
        } catch (OrtException e) {
            return Optional.of("its plugin does not load (%s)".formatted(Text.shorten(Text.reason(e), 200)));
        }
    }

    @Override
    public Optional<String> obstacle() {
        if (!isPackaged()) {
            return Optional.of("its plugin is not installed");
        }
        try {
            return registered && adapters().isEmpty()
                    ? Optional.of("no GPU was found")
                    : TrialConvolution.failure(Device.WEBGPU)
                            .map(failure -> failure.contains("adapter")
                                    ? "no driver offers a GPU that it accepts"
                                    : Text.shorten(failure, 200));
        } catch (OrtException e) {
            return Optional.of(Text.reason(e));
        }
    }

    private static List<OrtEpDevice> adapters() throws OrtException {
        return OnnxRuntime.environment().getEpDevices().stream()
                .filter(device -> device.getEpName().equals(NAME))
                .toList();
    }

    @Override
    public void addTo(OrtSession.SessionOptions options, Session.Loading loading) throws OrtException {
        Map<String, String> settings = new HashMap<>(Map.of(
                "powerPreference",
                powerPreference,
                // The modes that free buffers are slower, and hold many at once until the card has caught up.
                "storageBufferCacheMode",
                "simple",
                // A freed buffer serves again only once its batch is sent, and batches of 16 take a VAE thrice the
                // memory.
                "maxNumPendingDispatches",
                "2",
                // Convolutions are twice as fast channels-last.
                "preferredLayout",
                loading.rearranges() ? "NHWC" : "NCHW"));
        if (!loading.cpuNodes().isEmpty()) {
            settings.put("forceCpuNodeNames", String.join("\n", loading.cpuNodes()));
        }
        if (registered) {
            // Whichever is named, the provider picks the adapter by itself.
            options.addExecutionProvider(adapters().subList(0, 1), settings);
        } else {
            options.addWebGPU(settings);
        }
    }

    @Override
    public boolean leavesNodesToCpu() {
        return true;
    }

    @Override
    public boolean readsNarrowWeights() {
        return false;
    }

    @Override
    public int largestTile(DeviceTraits traits) {
        return traits.has(DeviceTraits.Strength.LARGE_BUFFERS) ? 2 * LARGEST_TILE : LARGEST_TILE;
    }

    @Override
    public boolean keepsBuffers() {
        return true;
    }

    @Override
    public int widestFusedHead() {
        return WIDEST_FUSED_HEAD;
    }
}
