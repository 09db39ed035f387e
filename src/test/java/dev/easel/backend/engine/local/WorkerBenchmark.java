package dev.easel.backend.engine.local;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.easel.backend.library.Library;
import dev.easel.backend.worker.Worker;
import dev.easel.base.Progress;
import dev.easel.base.home.Environment;
import dev.easel.inference.drawing.DrawTask;
import dev.easel.inference.worker.Message;
import dev.easel.inference.worker.WorkerTask;
import dev.easel.language.engine.DrawRequest;
import dev.easel.language.engine.Settings;
import dev.easel.language.engine.Source;
import dev.easel.settings.option.Option;
import dev.easel.settings.option.Size;
import dev.easel.settings.valves.Valves;
import dev.easel.testing.BenchmarkModels;
import dev.easel.testing.RecordedProgress;
import dev.easel.testing.StolenTime;
import dev.easel.testing.TestHomes;
import dev.easel.testing.TestPictures;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * What the worker adds to a full-size picture: the time that the caller waits, less the time that the worker takes inside.
 * Two separate pictures would differ by more than that. It is an edit, so that pixels go both ways.
 */
class WorkerBenchmark {
    public static final class TimedDraw implements WorkerTask {
        private final DrawTask drawing;

        public TimedDraw(Environment environment) {
            drawing = new DrawTask(environment);
        }

        @Override
        public Message run(Message message, Progress progress) {
            long start = System.nanoTime();
            Message answer = drawing.run(message, progress);
            ((ObjectNode) answer.json()).put("nanos", System.nanoTime() - start);
            return answer;
        }
    }

    private double inside;

    @Test
    void aroundAFullSizePicture(@TempDir Path home) throws Exception {
        Path models = BenchmarkModels.sd15();
        Settings settings = Settings.builder(new Size(512, 512), 1)
                .set(Option.STEPS, 4)
                .set(Option.CFG, 1.0)
                .set(Option.SAMPLER, "LCM")
                .set(Option.SCHEDULER, "Automatic")
                .set(Option.DENOISING, 1.0)
                .build();
        Source source = new Source(TestPictures.gradient(512, 512), Optional.empty(), List.of());
        DrawRequest request = new DrawRequest(
                Optional.of("sd15"), "sd15", "a city", "", settings, Optional.of(source), Valves.DEFAULTS, "user");
        StolenTime stolen = new StolenTime();
        Environment environment = TestHomes.offline(home, Map.of("EASEL_MODEL_FOLDERS", models.toString()));
        try (Worker worker = new Worker(environment) {
            @Override
            public Message call(Class<? extends WorkerTask> task, Message message, Duration keep, Progress progress) {
                Message answer = super.call(TimedDraw.class, message, keep, progress);
                inside = answer.json().path("nanos").asLong() / 1e9;
                return answer;
            }
        }) {
            LocalEngine engine = new LocalEngine(new Library(environment), worker, environment);
            for (String picture : List.of("first, which starts the worker", "second")) {
                long start = System.nanoTime();
                assertThat(engine.draw(request, new RecordedProgress()).size()).isEqualTo(settings.size());
                double added = (System.nanoTime() - start) / 1e9 - inside;
                System.out.printf(
                        "The %s: %.3f s added to %.1f s, %.2f%%%n", picture, added, inside, 100 * added / inside);
            }
        }
        stolen.report();
    }
}
