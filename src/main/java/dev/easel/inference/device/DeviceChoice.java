package dev.easel.inference.device;

import static dev.easel.base.Text.quote;
import static java.util.stream.Collectors.joining;

import dev.easel.base.Progress;
import dev.easel.base.Text;
import dev.easel.base.Variable;
import dev.easel.base.gpu.GpuSetup;
import dev.easel.base.home.Environment;
import dev.easel.inference.diffusion.device.OperatorCheck;
import dev.easel.inference.onnx.Device;
import dev.easel.inference.onnx.DeviceTraits;
import dev.easel.inference.onnx.OnnxRuntime;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.WeakHashMap;
import java.util.stream.Stream;

/**
 * Where the local engine draws. Finding that out loads native code.
 *
 * @param obstacle why that is not the GPU that was to be used, and what would help
 * @param operators for a GPU, how its operators compare with the CPU's
 */
public record DeviceChoice(Device device, Optional<String> obstacle, Optional<OperatorCheck.Report> operators) {
    public static final String VARIABLE = GpuSetup.VARIABLE;

    private static final Map<Environment, DeviceChoice> CHOSEN = new WeakHashMap<>();

    public DeviceChoice(Device device, Optional<String> obstacle) {
        this(device, obstacle, Optional.empty());
    }

    /** Found out at the first call, so that a worker that needs no device loads no driver. */
    public static synchronized DeviceChoice of(Environment environment, Progress progress) {
        return CHOSEN.computeIfAbsent(environment, any -> find(environment, progress));
    }

    /** A GPU that is in use stays. The CPU may have stood in for one whose plugin has come since. */
    static synchronized DeviceChoice anew(Environment environment, Progress progress) {
        CHOSEN.values().removeIf(chosen -> !chosen.device.isGpu());
        return of(environment, progress);
    }

    /** Whatever an earlier check of the operators found. */
    static DeviceChoice checkedAnew(Environment environment, Progress progress) {
        new OperatorReports(environment).forget();
        return find(environment, progress);
    }

    private static DeviceChoice find(Environment environment, Progress progress) {
        OnnxRuntime.require();
        GpuSetup setup = new GpuSetup(environment);
        List<String> obstacles = new ArrayList<>(setup.mistake().stream().toList());
        for (Device gpu : obstacles.isEmpty() ? Device.gpus() : List.<Device>of()) {
            if (setup.kind().equals("auto")
                    ? isMeant(gpu, setup, environment)
                    : setup.kind().equals(idOf(gpu))) {
                DeviceChoice tried = tryOut(gpu, environment, progress);
                if (tried.device.isGpu()) {
                    return new DeviceChoice(gpu, joined(obstacles), tried.operators);
                }
                obstacles.add(tried.obstacle.orElseThrow());
            }
        }
        return new DeviceChoice(Device.CPU, joined(obstacles));
    }

    private static Optional<String> joined(List<String> obstacles) {
        return obstacles.stream().reduce((first, next) -> first + ". " + next);
    }

    static String idOf(Device gpu) {
        return Text.lower(gpu.name());
    }

    /** CUDA is there only where someone has installed it, and WebGPU's plugin where the service has fetched it. */
    private static boolean isMeant(Device gpu, GpuSetup setup, Environment environment) {
        return gpu == Device.WEBGPU
                ? setup.hasHardware() && (plugin(gpu, environment).isPresent() || gpu.isPackaged())
                : gpu.isPackaged();
    }

    /** The CPU, with the reason, if that GPU cannot be used. */
    static DeviceChoice tryOut(Device gpu, Environment environment, Progress progress) {
        Optional<Path> plugin = plugin(gpu, environment);
        Optional<String> obstacle = plugin.filter(path -> !Files.isRegularFile(path))
                .map(path -> "its plugin is missing: `%s` names %s, which is not a file"
                        .formatted(Variable.WEBGPU_LIBRARY, quote(path.toString())))
                .or(() -> gpu == Device.CUDA ? new GpuSetup(environment).cudaObstacle() : Optional.empty())
                .or(() -> gpu.configure(plugin, new GpuSetup(environment).prefersLowPower())
                        .or(gpu::obstacle)
                        .map(why -> "%s. It needs %s".formatted(why, gpu.requirements())));
        if (obstacle.isEmpty()) {
            OperatorCheck.Report report = new OperatorReports(environment).of(gpu, progress);
            List<String> hopeless = report.operators(OperatorCheck.Remedy.HOPELESS);
            if (hopeless.isEmpty()) {
                gpu.use(report.traits());
                return new DeviceChoice(gpu, Optional.empty(), Optional.of(report));
            }
            obstacle = Optional.of(
                    "it computes %s wrongly. A newer driver may help".formatted(String.join(", ", hopeless)));
        }
        return new DeviceChoice(Device.CPU, obstacle.map(why -> gpu.label() + " cannot be used: " + why));
    }

    static Optional<Path> plugin(Device gpu, Environment environment) {
        Path fetched = new GpuSetup(environment)
                .folder(idOf(gpu))
                .resolve(System.mapLibraryName("onnxruntime_providers_webgpu"));
        return environment
                .find(Variable.WEBGPU_LIBRARY)
                .map(Path::toAbsolutePath)
                .or(() -> Optional.of(fetched).filter(Files::exists))
                .filter(any -> gpu == Device.WEBGPU);
    }

    public Optional<String> warning() {
        return obstacle.map(
                why -> "The local engine uses %s. That is because %s. An admin ends this warning with `%s=%s`."
                        .formatted(device.label(), why, VARIABLE, idOf(device)));
    }

    /** As in "WebGPU, in fp16, with Softmax replaced by plain operators". */
    public String summary() {
        return operators
                .map(report -> Stream.of(
                                Stream.of(device.label(), precision(device.traits())),
                                listed(report, OperatorCheck.Remedy.REPLACED, "with %s replaced by plain operators"),
                                listed(report, OperatorCheck.Remedy.ON_CPU, "with %s left to the CPU"))
                        .flatMap(parts -> parts)
                        .collect(joining(", ")))
                .orElse(device.label());
    }

    private static String precision(DeviceTraits traits) {
        if (!traits.halves()) {
            return "in fp32";
        }
        return traits.has(DeviceTraits.Strength.QUANTISED_PRODUCTS) ? "in fp16 with 8-bit weights" : "in fp16";
    }

    private static Stream<String> listed(OperatorCheck.Report report, OperatorCheck.Remedy remedy, String words) {
        return Stream.of(String.join(" and ", report.operators(remedy)))
                .filter(names -> !names.isEmpty())
                .map(words::formatted);
    }

    /** Easel can replace an operator only in the graphs that it builds. */
    public static String exportOnCpu(String kind) {
        return "This ONNX %s runs on the CPU, because the GPU gets some operators wrong. Use its safetensors file to run it on the GPU."
                .formatted(kind);
    }
}
