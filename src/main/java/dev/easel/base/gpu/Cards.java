package dev.easel.base.gpu;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.easel.base.Text;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** Lists the GPUs and reads their memory: from {@code nvidia-smi}, and on Linux from sysfs. */
public final class Cards {
    private static final Map<String, String> VENDORS = Map.of("1002", "AMD", "8086", "Intel", "10de", "NVIDIA");
    private static final long MEBIBYTE = 1 << 20;

    private Cards() {}

    /** NVIDIA's come first, in the order of {@code nvidia-smi}. */
    public static List<Card> list() {
        return list(
                nvidiaSmi("--query-gpu=uuid,pci.device_id,driver_version,memory.total,memory.free,name"),
                Path.of("/sys/class/drm"),
                Path.of("/dev/dri"));
    }

    static List<Card> list(String nvidiaSmi, Path drm, Path nodes) {
        List<Card> nvidia =
                nvidiaSmi.lines().flatMap(line -> nvidia(line).stream()).toList();
        return Stream.concat(
                        nvidia.stream(),
                        Stream.ofNullable(drm.toFile().list())
                                .flatMap(Stream::of)
                                // A container sees the host's sysfs, but only the nodes that it was given.
                                .filter(name -> name.startsWith("renderD") && Files.exists(nodes.resolve(name)))
                                .sorted()
                                .flatMap(name -> fromSysfs(drm.resolve(name).resolve("device")).stream())
                                .filter(card ->
                                        nvidia.isEmpty() || !card.pciId().startsWith("10de")))
                .toList();
    }

    private static Optional<Card> nvidia(String line) {
        List<String> fields = List.of(line.split(", ", 6));
        if (fields.size() < 6 || !fields.get(0).startsWith("GPU-")) {
            return Optional.empty();
        }
        return Optional.of(new Card(
                fields.get(5).strip(),
                Text.lower(fields.get(1).replaceFirst("0x(\\w{4})(\\w{4})", "$2:$1")),
                fields.get(0),
                fields.get(2),
                number(fields.get(3))
                        .flatMap(total -> number(fields.get(4))
                                .map(free -> new Card.Memory(total * MEBIBYTE, free * MEBIBYTE)))));
    }

    private static Optional<Card> fromSysfs(Path device) {
        String vendor = read(device.resolve("vendor")).replace("0x", "");
        String id = vendor + ":" + read(device.resolve("device")).replace("0x", "");
        Optional<Card.Memory> memory = number(read(device.resolve("mem_info_vram_total")))
                .flatMap(total -> number(read(device.resolve("mem_info_vram_used")))
                        .map(used -> new Card.Memory(total, total - used)))
                // An integrated Radeon reports the little that the firmware sets aside, and works in the main memory.
                .filter(vram -> vram.total() > 2048 * MEBIBYTE);
        return Optional.ofNullable(VENDORS.get(vendor))
                .map(name -> new Card(name + " " + id, id, "", "Linux " + System.getProperty("os.version"), memory));
    }

    private static Optional<Long> number(String text) {
        return Optional.of(text).filter(digits -> digits.matches("\\d{1,18}")).map(Long::valueOf);
    }

    private static String read(Path file) {
        try {
            return Files.readString(file).strip();
        } catch (IOException absent) {
            return "";
        }
    }

    static String nvidiaSmi(String... query) {
        try {
            Process process = new ProcessBuilder(
                            Stream.concat(Stream.of("nvidia-smi", "--format=csv,noheader,nounits"), Stream.of(query))
                                    .toList())
                    .redirectErrorStream(true)
                    .start();
            // It hangs when the driver does.
            if (!process.waitFor(10, TimeUnit.SECONDS)) {
                process.destroyForcibly();
                return "";
            }
            return new String(process.getInputStream().readAllBytes(), UTF_8);
        } catch (IOException absent) {
            return "";
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            return "";
        }
    }
}
