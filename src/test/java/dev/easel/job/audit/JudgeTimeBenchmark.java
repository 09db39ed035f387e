package dev.easel.job.audit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.easel.backend.library.Library;
import dev.easel.backend.vision.SmallNetworks;
import dev.easel.backend.worker.Worker;
import dev.easel.base.Pictures;
import dev.easel.base.Progress;
import dev.easel.base.home.Environment;
import dev.easel.inference.vision.judge.SigLipPicture;
import dev.easel.inference.vision.judge.SigLipText;
import dev.easel.settings.valves.ValveFiles;
import dev.easel.testing.Peer;
import dev.easel.testing.RecordedProgress;
import dev.easel.testing.TestHomes;
import dev.easel.testing.TestPictures;
import java.awt.image.BufferedImage;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** One warm pass of the published SigLIP 2 ({@code -Dsiglip}) over a picture, in the worker and in transformers at its defaults. */
class JudgeTimeBenchmark {
    @Test
    void againstTransformers(@TempDir Path home) throws Exception {
        assumeTrue(System.getProperty("siglip") != null, "-Dsiglip names the model's folder");
        Path model = Path.of(System.getProperty("siglip"), "model.safetensors");
        BufferedImage picture = TestPictures.gradient(224, 224);
        Path file = Files.write(home.resolve("picture.png"), Pictures.png(picture));
        Environment environment = TestHomes.at(home);
        Progress progress = new RecordedProgress();

        try (Worker worker = new Worker(environment)) {
            SmallNetworks networks = new SmallNetworks(new Library(environment), new ValveFiles(environment), worker);
            networks.ask(SigLipText.class, model, "a city", progress);
            ProcessHandle process =
                    ProcessHandle.current().children().findFirst().orElseThrow();
            Duration fastest = Duration.ofDays(1);
            Duration cheapest = fastest;
            for (int pass = 0; pass < 10; pass++) {
                long start = System.nanoTime();
                Duration used = process.info().totalCpuDuration().orElseThrow();
                assertThat(networks.ask(SigLipPicture.class, model, picture, progress)
                                .embedding()
                                .values())
                        .hasSize(768);
                fastest = Collections.min(List.of(fastest, Duration.ofNanos(System.nanoTime() - start)));
                cheapest = Collections.min(List.of(
                        cheapest,
                        process.info().totalCpuDuration().orElseThrow().minus(used)));
            }
            System.out.printf(
                    "Easel: %s ms, %s ms of CPU, %s%n",
                    fastest.toMillis(),
                    cheapest.toMillis(),
                    Files.readAllLines(Path.of("/proc/" + process.pid() + "/status")).stream()
                            .filter(line -> line.matches("(VmHWM|VmRSS|RssAnon).*"))
                            .toList());
        }
        System.out.println("transformers: "
                + Peer.install("diffusers").python("judge_reference.py", "timed", model.getParent(), file));
    }
}
