package dev.easel.inference.onnx;

import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Where networks run. Each is one {@link ExecutionProvider}; GPUs stand in the order in which they are preferred. */
@SuppressWarnings("ImmutableEnumChecker") // A device is one for the whole process, as ONNX Runtime's environment is.
public enum Device {
    CPU(new CpuProvider()),
    CUDA(new CudaProvider()),
    WEBGPU(new WebGpuProvider()),
    /** The graphs of a GPU on the CPU, to test them where there is no GPU. */
    REHEARSAL(new RehearsalProvider());

    private final ExecutionProvider provider;
    private volatile DeviceTraits traits = DeviceTraits.TRUSTED;

    Device(ExecutionProvider provider) {
        this.provider = provider;
    }

    public static List<Device> gpus() {
        return Stream.of(values()).filter(Device::isGpu).toList();
    }

    /** Its name in a sentence: "draws on CUDA". */
    public String label() {
        return provider.label();
    }

    public boolean isGpu() {
        return provider.isGpu();
    }

    public boolean isPackaged() {
        return provider.isPackaged();
    }

    /** Why it cannot be used; empty when a trial has run on it and come out right. */
    public Optional<String> obstacle() {
        return provider.obstacle();
    }

    /** What must be installed, as the end of the sentence "It needs". */
    public String requirements() {
        return provider.requirements();
    }

    /** Whether products in 8-bit integers are right on it, and faster. */
    public boolean suitsEightBits() {
        return provider.suitsEightBits();
    }

    /**
     * @param plugin its provider's library, where that is not built in
     * @param lowPower prefers an integrated GPU
     * @return why the plugin was not loaded, if so
     */
    public Optional<String> configure(Optional<Path> plugin, boolean lowPower) {
        return provider.configure(plugin, lowPower);
    }

    public DeviceTraits traits() {
        return traits;
    }

    /** Graphs that are loaded from now on are built to suit. */
    public void use(DeviceTraits found) {
        traits = found;
    }

    public boolean leavesNodesToCpu() {
        return provider.leavesNodesToCpu();
    }

    /** The side, in pixels, of the largest piece that a VAE can work on there. */
    public int largestTile() {
        return provider.largestTile(traits);
    }

    /** Whether each new size of picture takes more of it, until its last network is closed. */
    public boolean keepsBuffers() {
        return provider.keepsBuffers();
    }

    ExecutionProvider provider() {
        return provider;
    }
}
