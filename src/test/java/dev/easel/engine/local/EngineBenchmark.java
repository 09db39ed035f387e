package dev.easel.engine.local;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.support.Json;
import dev.easel.support.Text;
import dev.easel.testing.ChatReply;
import dev.easel.testing.Peer;
import dev.easel.testing.RunningEasel;
import dev.easel.testing.StolenTime;
import java.io.IOException;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/**
 * Full-size SD1.5 with random weights, beside its peers, each in a new process. It keeps 12 GB in the peers' cache.
 * {@code -Dsamplers=lcm} leaves out the long runs, and {@code -Dpeers=diffusers} the other peers.
 */
class EngineBenchmark {
    private static final double GFLOP_A_STEP = 803;
    private static final Map<String, String> SETTINGS =
            Map.of("lcm", "stp=4 cs=1 smp=lcm", "euler", "stp=20 cs=7 smp=e");

    private final List<String> samplers = listed("samplers", "lcm,euler");
    private final List<Double> stepTimes = new ArrayList<>();

    /** In seconds; the lists have a warm picture with each sampler. */
    private record Times(double first, List<Double> exact, List<Double> fast) {}

    @Test
    void besideThePeers() throws Exception {
        Peer speed = Peer.install("speed");
        Path folder = speed.folder().getParent().resolveSibling("benchmark");
        if (!Files.exists(folder.resolve("onnx/model_index.json"))) {
            Peer.install("diffusers").python("benchmark.py", "write", folder);
            speed.python("benchmark.py", "export", folder);
        }
        JsonNode machine = lastLine(speed.python("benchmark.py", "machine", folder));
        StolenTime stolen = new StolenTime();
        Times ours = withEasel(folder, machine.path("sgemm").asDouble());
        stolen.report();

        for (String peer : listed("peers", "diffusers,openvino,openvino-default,optimum,sdcpp")) {
            Peer python = peer.equals("diffusers") || peer.equals("sdcpp") ? Peer.install(peer) : speed;
            JsonNode theirs = lastLine(python.python(
                    "benchmark.py",
                    Stream.concat(Stream.of(peer, folder, "lcm"), samplers.stream())
                            .toArray()));
            double first = theirs.path("seconds").get(0).asDouble();
            System.out.printf(
                    "%s, %s: peak %.1f GB; start to first picture %.1f s, %.2f times Easel's%n",
                    peer, theirs.path("precision").asText(), theirs.path("peak").asDouble(), first, first / ours.first);
            for (int run = 0; run < samplers.size(); run++) {
                double seconds = theirs.path("seconds").get(run + 1).asDouble();
                System.out.printf(
                        "  %s: %.1f s, %.2f times Easel's, %.2f times its fast mode's%n",
                        samplers.get(run), seconds, seconds / ours.exact.get(run), seconds / ours.fast.get(run));
            }
            stolen.report();
        }
    }

    private Times withEasel(Path folder, double sgemm) throws IOException {
        long start = System.nanoTime();
        try (RunningEasel easel = new RunningEasel(Map.of(
                RunningEasel.AS_SHIPPED,
                "",
                "EASEL_MODEL_FOLDERS",
                folder.resolve("models").toString()))) {
            draw(easel, SETTINGS.get("lcm"));
            double first = (System.nanoTime() - start) / 1e9;
            List<Double> steps = new ArrayList<>();
            List<Double> exact = new ArrayList<>();
            for (String sampler : samplers) {
                exact.add(draw(easel, SETTINGS.get(sampler)));
                for (int index = 1; index < stepTimes.size(); index++) {
                    // With guidance, a step runs the UNet twice.
                    steps.add((stepTimes.get(index) - stepTimes.get(index - 1)) / (sampler.equals("lcm") ? 1 : 2));
                }
            }
            double step = steps.stream().sorted().toList().get(steps.size() / 2);
            System.out.printf(
                    "Easel, f32: peak %s MB; start to first picture %.1f s%n", easel.megabytes("VmHWM"), first);
            System.out.printf(
                    "  one step: %.2f s, %.2f times its work over the SGEMM peak of %.0f GFLOP/s%n",
                    step, step / (GFLOP_A_STEP / sgemm), sgemm);
            draw(easel, "stp=1 cs=1 sz=1024");
            System.out.printf("  peak after 1024x1024: %s MB%n", easel.megabytes("VmHWM"));
            double plain = draw(easel, "stp=1 cs=1 sz=64");
            double change = draw(easel, "stp=1 cs=1 sz=64 <lora:style:0.8>") - plain;
            System.out.printf("  a change of LoRA: %.1f s, %.2f steps%n", change, change / step);

            draw(easel, "stp=2 cs=1 +f");
            List<Double> fast = new ArrayList<>();
            for (int run = 0; run < samplers.size(); run++) {
                fast.add(draw(easel, SETTINGS.get(samplers.get(run)) + " +f"));
                System.out.printf(
                        "  %s: %.1f s; in fast mode %.1f s, %.2f times as fast%n",
                        samplers.get(run), exact.get(run), fast.get(run), exact.get(run) / fast.get(run));
            }
            try (Stream<Path> converted = Files.list(easel.home.resolve("cache/weights"))) {
                converted.forEach(file -> file.toFile().delete());
            }
            return new Times(first, exact, fast);
        }
    }

    private static List<String> listed(String property, String usual) {
        return List.of(System.getProperty(property, usual).split(",", -1));
    }

    private double draw(RunningEasel easel, String options) {
        long start = System.nanoTime();
        stepTimes.clear();
        try (Stream<String> lines = easel.as("user")
                .with("X-OpenWebUI-Chat-Id", "chat")
                .send(
                        "POST",
                        "/v1/chat/completions",
                        ChatReply.request("img mdl=sd15 sz=512 -p -a " + options + " a city at night", true),
                        HttpResponse.BodyHandlers.ofLines())
                .body()) {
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
