package dev.easel.base.gpu;

import static dev.easel.base.Text.quote;

import dev.easel.base.Text;
import dev.easel.base.Variable;
import dev.easel.base.home.Environment;
import java.io.File;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** What {@code EASEL_DEVICE} asks for, which card that means, and how a worker must be started for it. */
public final class GpuSetup {
    public static final String VARIABLE = Variable.DEVICE.toString();
    private static final String SOFTWARE_ADAPTER = "ORT_WEBGPU_EP_ALLOW_SOFTWARE_ADAPTER";
    private static final String LOW_POWER = "low-power";
    private static final String SYSTEM = System.getProperty("os.name");

    private final Environment environment;
    private final Supplier<List<Card>> cards;
    private final String kind;
    private final String choice;

    public GpuSetup(Environment environment) {
        this(environment, Cards::list);
    }

    public GpuSetup(Environment environment, Supplier<List<Card>> cards) {
        this.environment = environment;
        this.cards = cards;
        String typed = Text.lower(environment.value(Variable.DEVICE));
        kind = typed.replaceFirst(":.*", "");
        choice = typed.replaceFirst("[^:]*:?", "");
    }

    /** The part before any colon. */
    public String kind() {
        return kind;
    }

    public boolean prefersLowPower() {
        return choice.equals(LOW_POWER);
    }

    public List<Card> cards() {
        return cards.get();
    }

    /** What is wrong with the variables, if anything. */
    public Optional<String> mistake() {
        if (!List.of("auto", "cpu", "cuda", "webgpu").contains(kind)) {
            return Optional.of(VARIABLE + " is none of auto, cuda, webgpu and cpu");
        }
        if (environment.has(Variable.VRAM_GB) && cap().isEmpty()) {
            return Optional.of("EASEL_VRAM_GB is not a number of gigabytes, such as 7.5");
        }
        return choice.isEmpty()
                        || (kind.equals("webgpu") && prefersLowPower())
                        || numbered()
                                .filter(card -> card.isNvidia() || kind.equals("webgpu"))
                                .isPresent()
                ? Optional.empty()
                : Optional.of(
                        "%s names no card that `easel devices` lists for it".formatted(quote(kind + ":" + choice)));
    }

    private Optional<Card> numbered() {
        return choice.matches("\\d{1,3}")
                ? cards().stream().skip(Integer.parseInt(choice)).findFirst()
                : Optional.empty();
    }

    /** The one that is named, else the one with most memory, which is also what drivers offer as the fast one. */
    public Optional<Card> card() {
        return prefersLowPower() || kind.equals("cpu")
                ? Optional.empty()
                : numbered().or(() -> largest(card -> card.isNvidia() || !kind.equals("cuda")));
    }

    /** Why CUDA cannot run on the card that it would get, if that is known beforehand. */
    public Optional<String> cudaObstacle() {
        return numbered()
                .filter(Card::isNvidia)
                .or(() -> largest(Card::isNvidia))
                .flatMap(CudaSupport::obstacle);
    }

    private Optional<Card> largest(Predicate<Card> among) {
        return cards().stream()
                .filter(among)
                .max(Comparator.comparingLong(
                        card -> card.memory().map(Card.Memory::total).orElse(0L)));
    }

    /** Read now. Empty where the system does not tell. */
    public Optional<Card.Memory> memory() {
        return card().flatMap(Card::memory);
    }

    /** The most that Easel may take of the card, in bytes. */
    public Optional<Long> cap() {
        return environment
                .find(Variable.VRAM_GB)
                .filter(text -> text.matches("\\d{1,4}(\\.\\d{1,9})?"))
                .map(text -> Math.round(Double.parseDouble(text) * 1e9));
    }

    /** Windows and macOS always have a GPU of some kind, and do not list it here. */
    public boolean hasHardware() {
        return !SYSTEM.equals("Linux") || !cards().isEmpty();
    }

    /** Whether the local engine is likely to draw on a GPU. Only a worker can tell for sure. */
    public boolean expectsGpu() {
        return !kind.equals("cpu") && hasHardware();
    }

    /** Where {@code easel devices install} puts a device's libraries. */
    public Path folder(String device) {
        return environment.home().folder().resolve("devices").resolve(device);
    }

    /** ONNX Runtime's CUDA build, which goes before the packaged one. */
    public Optional<Path> cudaJar() {
        return Optional.of(folder("cuda").resolve("onnxruntime_gpu.jar"))
                .filter(jar ->
                        List.of("auto", "cuda").contains(kind) && jar.toFile().exists());
    }

    /** Drivers and the system's loader take their settings from a process's environment alone. */
    public Map<String, String> workerVariables() {
        Map<String, String> variables = new HashMap<>(Map.of("ORT_DISABLE_TELEMETRY", "1"));
        if (kind.equals("cpu")) {
            return variables;
        }
        if (folder("cuda").toFile().isDirectory()) {
            String path = SYSTEM.startsWith("Windows") ? "Path" : "LD_LIBRARY_PATH";
            variables.put(
                    path,
                    folder("cuda")
                            + environment
                                    .get(path)
                                    .or(() -> environment.get(path.toUpperCase(Locale.ROOT)))
                                    .map(rest -> File.pathSeparator + rest)
                                    .orElse(""));
        }
        // Software is far slower than the CPU's own code, and serves only for tests.
        variables.put(SOFTWARE_ADAPTER, kind.equals("webgpu") && !hasHardware() ? "1" : "0");
        card().filter(card -> card.isNvidia()
                        && (!choice.isEmpty()
                                || environment.get("CUDA_VISIBLE_DEVICES").isEmpty()))
                .ifPresent(card -> variables.put("CUDA_VISIBLE_DEVICES", card.uuid()));
        numbered().filter(card -> !card.pciId().isEmpty()).ifPresent(card -> {
            variables.put("MESA_VK_DEVICE_SELECT", card.pciId() + "!");
            variables.put("VK_LOADER_DEVICE_ID_FILTER", "0x" + card.pciId().replaceFirst(".*:", ""));
        });
        return variables;
    }

    /** Changes when the card or its driver does. */
    public String fingerprint() {
        Stream<File> manifests = Stream.concat(
                Stream.of(
                                "/usr/share/vulkan/icd.d",
                                "/etc/vulkan/icd.d",
                                "C:/Windows/System32/DriverStore/FileRepository")
                        .map(File::new),
                Stream.of("VK_ICD_FILENAMES", "VK_DRIVER_FILES")
                        .flatMap(name -> environment.get(name).stream())
                        .map(File::new));
        return List.of(
                        choice,
                        System.getProperty("os.version"),
                        card().map(card -> card.name() + card.driver()).orElse(""),
                        manifests.map(file -> file + "@" + file.lastModified()).toList())
                .toString();
    }
}
