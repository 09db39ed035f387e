package dev.easel.job;

import static org.assertj.core.api.Assertions.assertThat;

import dev.easel.data.store.Ids;
import dev.easel.inference.diffusion.pipeline.LatentColours;
import dev.easel.inference.onnx.Tensor;
import dev.easel.inference.worker.RawPicture;
import dev.easel.testing.ChatReply;
import dev.easel.testing.RunningEasel;
import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import org.junit.jupiter.api.Test;

/**
 * What previews add to a drawing on the local engine, as processor time against the drawing's own. Two drawings differ by
 * more than that, so the two parts are measured apart: the worker's colouring, and all that the service does.
 */
class PreviewBenchmark {
    private static final int WARM_UP = 2;
    private static final int ROUNDS = 6;

    @Test
    void onTheBuiltInModel() throws Exception {
        // Not as shipped: the optimising compiler would run on for minutes, and be counted as previews.
        try (RunningEasel easel = new RunningEasel(Map.of("EASEL_MODEL", "sketch"))) {
            easel.chat("off", "img:set previews=off");
            double added = 0;
            double drawing = 0;
            long previews = 0;
            for (int round = -WARM_UP; round < ROUNDS; round++) {
                boolean onFirst = round % 2 == 0;
                Cost first = draw(easel, onFirst ? "on" : "off");
                Cost second = draw(easel, onFirst ? "off" : "on");
                Cost with = onFirst ? first : second;
                Cost without = onFirst ? second : first;
                assertThat(with.previews).isPositive();
                assertThat(without.previews).isZero();
                if (round >= 0) {
                    added += with.service - without.service;
                    drawing += without.worker;
                    previews += with.previews;
                }
            }
            double colouring = previews * secondsToColour();
            System.out.printf(
                    "%s previews: %.2f s in the service and %.2f s in the worker, on %.1f s of drawing: %.2f%%%n",
                    previews, added, colouring, drawing, 100 * (added + colouring) / drawing);
        }
    }

    private record Cost(double service, double worker, long previews) {}

    private static Cost draw(RunningEasel easel, String user) {
        double service = easel.cpuSeconds();
        double worker = workerSeconds(easel);
        Map<String, Object> body = new HashMap<>(ChatReply.request("img -p -a sz=1024 stp=20 sd=1 city by day", true));
        body.put("easel_turn", Map.of("reply", Ids.next()));
        ChatReply reply = ChatReply.ofBody(easel.as(user).inChat("chat"), body);
        return new Cost(
                easel.cpuSeconds() - service,
                workerSeconds(easel) - worker,
                reply.events("chat:message:files")
                        .filter(data -> !data.path("files").isEmpty())
                        .count());
    }

    private static double workerSeconds(RunningEasel easel) {
        return easel.worker()
                        .flatMap(process -> process.info().totalCpuDuration())
                        .orElse(Duration.ZERO)
                        .toMillis()
                / 1000.0;
    }

    private static double secondsToColour() {
        Tensor latent = new Tensor(new float[4 * 128 * 128], 1, 4, 128, 128);
        LatentColours colours = LatentColours.of("sketch").orElseThrow();
        long start = ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime();
        for (int count = 0; count < 20; count++) {
            assertThat(RawPicture.of(colours.picture(latent).orElseThrow())).isNotEmpty();
        }
        return (ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime() - start) / 20e9;
    }
}
