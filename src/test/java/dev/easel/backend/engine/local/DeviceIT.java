package dev.easel.backend.engine.local;

import static org.assertj.core.api.Assertions.assertThat;

import dev.easel.inference.onnx.Device;
import dev.easel.testing.ChatReply;
import dev.easel.testing.RunningEasel;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;

class DeviceIT {
    /** With {@code -Pcuda} this meets the real GPU jar, and otherwise a package without one. */
    @Test
    void whereCudaCannotBeUsedTheCpuDrawsAndTheReplySaysWhy() throws IOException {
        org.junit.jupiter.api.Assumptions.assumeFalse(
                Files.exists(Path.of("/dev/nvidiactl")), "This machine has a GPU");
        try (RunningEasel easel = new RunningEasel(Map.of("EASEL_DEVICE", "cuda"))) {
            ChatReply reply = ChatReply.of(easel.admin("keeper").inChat("chat"), "img mdl=sketch sz=64 stp=20 +f city");

            System.out.println("parity: "
                    + reply.content()
                            .lines()
                            .filter(line -> line.contains("CUDA"))
                            .toList());
            assertThat(reply.size()).isEqualTo("64x64");
            assertThat(reply.content())
                    .contains(
                            "uses the CPU. That is because CUDA cannot be used",
                            Device.CUDA.isPackaged() ? "libc" : "built without it",
                            "easel devices install cuda");
            assertThat(reply.citation("DETAILS")).contains("Fast mode: ", "deep features are reused", " +f ");
        }
    }
}
