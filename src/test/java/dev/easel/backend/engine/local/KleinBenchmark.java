package dev.easel.backend.engine.local;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.base.Json;
import dev.easel.base.Text;
import dev.easel.testing.Peer;
import dev.easel.testing.RunningEasel;
import java.io.File;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/**
 * FLUX.2 klein 4B at 512x512, from Q8_0 files with random weights, which stay in the peers' cache (13 GB).
 * {@code -Dsteps=1} shortens the picture, {@code -Ddepth=1,4} leaves a fifth of the blocks in the step, and
 * {@code -Dpeers=diffusers} leaves out the other peer.
 */
class KleinBenchmark {
    /** In seconds. */
    private record Cost(double wall, double cpu) {
        static Cost soFar(RunningEasel easel) {
            return new Cost(System.nanoTime() / 1e9, easel.cpuSeconds());
        }
    }

    @Test
    void aFullSizePicture() throws Exception {
        try (RunningEasel easel = serving(models(List.of()))) {
            long start = System.nanoTime();
            List<String> reply = new ArrayList<>();
            try (Stream<String> lines = draw(easel, Integer.getInteger("steps", 4))) {
                for (String line : (Iterable<String>) lines::iterator) {
                    reply.add(Text.shorten(line, 600));
                    if (line.matches(".*(Loading|Reading|Drawing).*")) {
                        System.out.printf(
                                "  %s MB resident, %s MB of it not mapped, at %s%n",
                                easel.megabytes("VmRSS"),
                                easel.megabytes("RssAnon"),
                                line.replaceFirst(".*((Loading|Reading|Drawing)[^\"]*).*", "$1"));
                    }
                }
            }
            assertThat(String.join("\n", reply)).contains("data:image/png").doesNotContain("⚠️");
            System.out.printf(
                    "First picture: peak %s MB, %.0f s, %.0f s of CPU, at a load of %.1f%n",
                    easel.megabytes("VmHWM"), (System.nanoTime() - start) / 1e9, easel.cpuSeconds(), load());
            removeConverted(easel);
        }
    }

    @Test
    void oneStepBesideThePeers() throws Exception {
        List<String> depth = listed("depth", "5,20");
        Path models = models(depth);
        Cost ours = secondStep(models);
        System.out.printf("Easel: %.1f s, %.1f s of CPU, at a load of %.1f%n", ours.wall, ours.cpu, load());
        Path gguf = Peer.install("gguf").packages();
        for (String peer : listed("peers", "diffusers,sdcpp")) {
            String output =
                    Peer.install(peer).python("klein_benchmark.py", peer, models, gguf, depth.get(0), depth.get(1));
            JsonNode theirs = Json.parse(output.substring(output.lastIndexOf('{')));
            System.out.printf(
                    "%s: %.2f times Easel's time, %.2f times its CPU time, at a load of %.1f%n",
                    peer,
                    theirs.path("wall").asDouble() / ours.wall,
                    theirs.path("cpu").asDouble() / ours.cpu,
                    load());
        }
    }

    private static Cost secondStep(Path models) throws IOException {
        try (RunningEasel easel = serving(models);
                Stream<String> lines = draw(easel, 4)) {
            List<Cost> ends = lines.filter(line -> line.matches(".*Drawing: step [12]\\b.*"))
                    .limit(2)
                    .map(line -> Cost.soFar(easel))
                    .toList();
            assertThat(ends).as(easel.log()).hasSize(2);
            easel.kill();
            removeConverted(easel);
            return new Cost(ends.get(1).wall - ends.get(0).wall, ends.get(1).cpu - ends.get(0).cpu);
        }
    }

    /** @param depth the double and the single blocks; none for the published files' sizes */
    private static Path models(List<String> depth) throws IOException, InterruptedException {
        Peer gguf = Peer.install("gguf");
        Path folder = gguf.folder().getParent().resolveSibling("klein" + String.join("-", depth));
        if (!Files.exists(folder.resolve("vae/flux2-vae.safetensors"))) {
            gguf.python(
                    "klein_benchmark.py",
                    Stream.concat(Stream.of("write", folder, Peer.qwenTokenizer()), depth.stream())
                            .toArray());
        }
        return folder;
    }

    private static RunningEasel serving(Path models) throws IOException {
        return new RunningEasel(Map.of(RunningEasel.AS_SHIPPED, "", "EASEL_MODEL_FOLDERS", models.toString()));
    }

    private static Stream<String> draw(RunningEasel easel, int steps) {
        String command = "img mdl=flux-2-klein-4b-Q8_0 sz=512 stp=%s -p -a a city at night".formatted(steps);
        return easel.as("user").inChat("chat").stream(command);
    }

    private static void removeConverted(RunningEasel easel) {
        Stream.of(easel.home.resolve("cache/weights").toFile().listFiles()).forEach(File::delete);
    }

    private static double load() {
        return ManagementFactory.getOperatingSystemMXBean().getSystemLoadAverage();
    }

    private static List<String> listed(String property, String usual) {
        return List.of(System.getProperty(property, usual).split(",", -1));
    }
}
