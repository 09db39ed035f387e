package dev.easel.engine.local;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.support.Json;
import dev.easel.support.Text;
import dev.easel.testing.ChatReply;
import dev.easel.testing.Peer;
import dev.easel.testing.RunningEasel;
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

    private final List<String> samplers =
            List.of(System.getProperty("samplers", "lcm,euler").split(",", -1));
    private final List<Double> stepTimes = new ArrayList<>();

    @Test
    void besideThePeers() throws Exception {
        Peer diffusers = Peer.install("diffusers");
        Peer speed = Peer.install("speed");
        Path folder = speed.folder().getParent().resolveSibling("benchmark");
        if (!Files.exists(folder.resolve("onnx/model_index.json"))) {
            diffusers.python("benchmark.py", "write", folder);
            speed.python("benchmark.py", "export", folder);
        }
        JsonNode machine = lastLine(speed.python("benchmark.py", "machine", folder));
        List<Double> ours = withEasel(folder, machine.path("sgemm").asDouble());

        List<String> peers = new ArrayList<>(List.of(
                System.getProperty("peers", "diffusers,openvino,optimum").split(",", -1)));
        System.out.println(
                "OpenVINO's default precision here: " + machine.path("openvino").asText());
        if (!machine.path("openvino").asText().equals("f32")) {
            peers.add("openvino-default");
        }
        for (String peer : peers) {
            JsonNode theirs = lastLine((peer.equals("diffusers") ? diffusers : speed)
                    .python(
                            "benchmark.py",
                            Stream.concat(Stream.of(peer, folder, "lcm"), samplers.stream())
                                    .toArray()));
            System.out.printf(
                    "%s, %s: peak %.1f GB%n",
                    peer, theirs.path("precision").asText(), theirs.path("peak").asDouble());
            for (int run = 0; run < ours.size(); run++) {
                double seconds = theirs.path("seconds").get(run).asDouble();
                System.out.printf(
                        "  %s: %.1f s, %.2f times Easel's%n",
                        run == 0 ? "start to first picture" : samplers.get(run - 1), seconds, seconds / ours.get(run));
            }
        }
    }

    /** The seconds from the start to the first picture, and then for a warm one with each sampler. */
    private List<Double> withEasel(Path folder, double sgemm) throws IOException {
        long start = System.nanoTime();
        try (RunningEasel easel = new RunningEasel(Map.of(
                RunningEasel.AS_SHIPPED,
                "",
                "EASEL_MODEL_FOLDERS",
                folder.resolve("models").toString()))) {
            draw(easel, SETTINGS.get("lcm"));
            List<Double> seconds = new ArrayList<>(List.of((System.nanoTime() - start) / 1e9));
            double step = 0;
            for (String sampler : samplers) {
                seconds.add(draw(easel, SETTINGS.get(sampler)));
                step = sampler.equals("lcm") ? (stepTimes.get(3) - stepTimes.get(0)) / 3 : step;
            }
            System.out.printf(
                    "Easel, f32: first picture, then %s: %s s; peak %s MB%n",
                    samplers, seconds, easel.megabytes("VmHWM"));
            System.out.printf(
                    "  one step: %.2f s, %.2f times its work over the SGEMM peak of %.0f GFLOP/s%n",
                    step, step / (GFLOP_A_STEP / sgemm), sgemm);
            draw(easel, "stp=1 cs=1 sz=64 +f");
            for (int index = 0; index < samplers.size(); index++) {
                double fast = draw(easel, SETTINGS.get(samplers.get(index)) + " +f");
                System.out.printf(
                        "  fast mode, %s: %.1f s, %.2f times as fast%n",
                        samplers.get(index), fast, seconds.get(index + 1) / fast);
            }
            double plain = draw(easel, "stp=1 cs=1 sz=64");
            double change = draw(easel, "stp=1 cs=1 sz=64 <lora:style:0.8>") - plain;
            System.out.printf("  a change of LoRA: %.1f s, %.2f steps%n", change, change / step);
            draw(easel, "stp=1 cs=1 sz=1024");
            System.out.printf("  peak after 1024x1024: %s MB%n", easel.megabytes("VmHWM"));
            try (Stream<Path> converted = Files.list(easel.home.resolve("cache/weights"))) {
                converted.forEach(file -> file.toFile().delete());
            }
            return seconds;
        }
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
