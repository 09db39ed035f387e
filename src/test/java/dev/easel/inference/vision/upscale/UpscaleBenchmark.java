package dev.easel.inference.vision.upscale;

import static org.assertj.core.api.Assertions.assertThat;

import dev.easel.testing.ChatReply;
import dev.easel.testing.Peer;
import dev.easel.testing.RunningEasel;
import dev.easel.testing.TestPictures;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The worker's peak of resident memory for a picture, and for one of four times the area. Each has a new worker. */
class UpscaleBenchmark {
    @Test
    void memoryAtFourTimesTheArea(@TempDir Path models) throws Exception {
        Peer.install("finishing").python("finishing_reference.py", "full", models);
        try (RunningEasel easel = new RunningEasel(Map.of("EASEL_MODEL_FOLDERS", models.toString()))) {
            compare(easel, "a compact upscaler", "img:up -a hr=2 dns=0 hru=random-compact", 576);
            compare(easel, "refining in tiles", "img:up -a mdl=sketch stp=4 hr=2 hrt=256", 360);
            compare(easel, "refining whole", "img:up -a mdl=sketch stp=4 hr=2 hrt=0", 360);
        }
    }

    private static void compare(RunningEasel easel, String what, String command, int side) throws IOException {
        long small = peak(easel, command, side);
        long large = peak(easel, command, 2 * side);
        System.out.printf(
                "benchmark: %s, from %s and %s pixels a side: %s and %s MB, %.2f times%n",
                what, side, 2 * side, small, large, (double) large / small);
    }

    private static long peak(RunningEasel easel, String command, int side) throws IOException {
        ChatReply.of(easel.admin("admin"), "img:vram free");
        assertThat(ChatReply.of(
                                easel.as("user").inChat("chat"),
                                TestPictures.message(command, TestPictures.gradient(side, side)))
                        .pngs())
                .hasSize(1);
        String status =
                Files.readString(Path.of("/proc/" + easel.worker().orElseThrow().pid() + "/status"));
        return Long.parseLong(status.replaceFirst("(?s).*VmHWM:\\s*(\\d+).*", "$1")) / 1024;
    }
}
