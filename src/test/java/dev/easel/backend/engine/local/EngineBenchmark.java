package dev.easel.backend.engine.local;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.base.Json;
import dev.easel.base.Text;
import dev.easel.testing.Child;
import dev.easel.testing.Peer;
import dev.easel.testing.RunningEasel;
import dev.easel.testing.StolenTime;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/**
 * Full-size SD1.5 with random weights, beside its peers. Easel and one peer are loaded together and draw alternately, so
 * that a busy host slows both. It needs 16 GB of memory, and keeps 12 GB in the peers' cache. {@code -Dsamplers=lcm} leaves
 * out the long runs, {@code -Dpeers=diffusers} the other peers, and {@code -Drounds} sets the pictures of each side.
 */
class EngineBenchmark {
    private static final double GFLOP_A_STEP = 803;
    private static final Map<String, String> SETTINGS =
            Map.of("lcm", "stp=4 cs=1 smp=lcm", "euler", "stp=20 cs=7 smp=e");

    private final List<String> samplers = listed("samplers", "lcm,euler");
    private final int rounds = Integer.getInteger("rounds", 2);
    private final List<Double> stepTimes = new ArrayList<>();

    @Test
    void besideThePeers() throws Exception {
        Peer speed = Peer.install("speed");
        Path folder = speed.folder().getParent().resolveSibling("benchmark");
        if (!Files.exists(folder.resolve("onnx/model_index.json"))) {
            Peer.install("diffusers").python("benchmark.py", "write", folder);
            speed.python("benchmark.py", "export", folder);
        }
        double sgemm = lastLine(speed.python("benchmark.py", "machine", folder))
                .path("sgemm")
                .asDouble();
        System.out.println(processor());
        long start = System.nanoTime();
        try (RunningEasel easel = new RunningEasel(Map.of(
                RunningEasel.AS_SHIPPED,
                "",
                "EASEL_MODEL_FOLDERS",
                folder.resolve("models").toString()))) {
            draw(easel, SETTINGS.get("lcm"));
            double first = (System.nanoTime() - start) / 1e9;
            System.out.printf("Easel, f32: start to first picture %.1f s%n", first);
            for (String peer : listed("peers", "diffusers,openvino,openvino-default,optimum,sdcpp")) {
                Peer python = peer.equals("diffusers") || peer.equals("sdcpp") ? Peer.install(peer) : speed;
                compare(easel, first, peer, python.script("benchmark.py", peer, folder));
            }
            alone(easel, sgemm);
            try (Stream<Path> converted = Files.list(easel.home.resolve("cache/weights"))) {
                converted.forEach(file -> file.toFile().delete());
            }
        }
    }

    private void compare(RunningEasel easel, double first, String name, ProcessBuilder command) throws Exception {
        StolenTime stolen = new StolenTime();
        Process peer = command.redirectError(
                        Child.scratch("peer").resolve("errors.log").toFile())
                .start();
        try (Writer orders = peer.outputWriter(UTF_8);
                BufferedReader answers = peer.inputReader(UTF_8)) {
            JsonNode theirs = ask(orders, answers, "lcm");
            double seconds = theirs.path("seconds").asDouble();
            System.out.printf(
                    "%s, %s: peak %.1f GB; start to first picture %.1f s, %.2f times Easel's%n",
                    name, theirs.path("precision").asText(), theirs.path("peak").asDouble(), seconds, seconds / first);
            for (String sampler : samplers) {
                for (int round = 0; round < rounds; round++) {
                    double ours = draw(easel, SETTINGS.get(sampler));
                    seconds = ask(orders, answers, sampler).path("seconds").asDouble();
                    System.out.printf(
                            "  %s: %.1f s, Easel %.1f s, ratio %.2f%n", sampler, seconds, ours, seconds / ours);
                }
            }
        } finally {
            peer.destroy();
            peer.waitFor();
        }
        stolen.report();
    }

    private static JsonNode ask(Writer orders, BufferedReader answers, String sampler) throws IOException {
        orders.append(sampler).append('\n').flush();
        return Json.parse(answers.lines()
                .filter(line -> line.startsWith("{"))
                .findFirst()
                .orElseThrow(() -> new IOException("The peer ended without a picture")));
    }

    private void alone(RunningEasel easel, double sgemm) throws IOException {
        StolenTime stolen = new StolenTime();
        draw(easel, SETTINGS.get("lcm"));
        double step = (stepTimes.get(stepTimes.size() - 1) - stepTimes.get(stepTimes.size() - 4)) / 3;
        System.out.printf("Easel: peak %s MB%n", easel.megabytes("VmHWM"));
        System.out.printf(
                "  one step: %.2f s, %.2f times its work over the SGEMM peak of %.0f GFLOP/s%n",
                step, step / (GFLOP_A_STEP / sgemm), sgemm);
        draw(easel, "stp=1 cs=1 sz=1024");
        System.out.printf("  peak after 1024x1024: %s MB%n", easel.megabytes("VmHWM"));
        double plain = draw(easel, "stp=1 cs=1 sz=64");
        double change = draw(easel, "stp=1 cs=1 sz=64 <lora:style:0.8>") - plain;
        System.out.printf("  a change of LoRA: %.1f s, %.2f steps%n", change, change / step);

        for (String sampler : samplers) {
            double exact = warm(easel, SETTINGS.get(sampler));
            double fast = warm(easel, SETTINGS.get(sampler) + " +f");
            System.out.printf(
                    "  %s: %.1f s; in fast mode %.1f s, %.2f times as fast%n", sampler, exact, fast, exact / fast);
        }
        stolen.report();
    }

    /** A small picture loads the networks first. */
    private double warm(RunningEasel easel, String options) {
        draw(easel, options + " sz=64");
        return draw(easel, options);
    }

    private static String processor() throws IOException {
        String info = Files.readString(Path.of("/proc/cpuinfo"));
        return "%s cores of %s, with %s"
                .formatted(
                        Runtime.getRuntime().availableProcessors(),
                        info.replaceFirst("(?s).*?model name\\s*: ([^\\n]*).*", "$1"),
                        Stream.of("avx2", "avx512f", "avx512_vnni", "avx_vnni", "avx512_bf16", "amx_bf16")
                                .filter(flag -> info.contains(" " + flag + " "))
                                .toList());
    }

    private static List<String> listed(String property, String usual) {
        return List.of(System.getProperty(property, usual).split(",", -1));
    }

    private double draw(RunningEasel easel, String options) {
        long start = System.nanoTime();
        stepTimes.clear();
        try (Stream<String> lines =
                easel.as("user").inChat("chat").stream("img mdl=sd15 sz=512 -p -a " + options + " a city at night")) {
            List<String> all = new ArrayList<>();
            lines.forEach(line -> {
                all.add(Text.shorten(line, 600));
                if (line.contains("Drawing: step")) {
                    stepTimes.add((System.nanoTime() - start) / 1e9);
                }
            });
            assertThat(String.join("\n", all)).contains("data:image/png").doesNotContain("⚠️");
        }
        return (System.nanoTime() - start) / 1e9;
    }

    private static JsonNode lastLine(String output) {
        return Json.parse(output.strip().replaceFirst("(?s).*\n", ""));
    }
}
