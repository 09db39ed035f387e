package dev.easel.backend.engine.local;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.easel.testing.Background;
import dev.easel.testing.ChatReply;
import dev.easel.testing.RunningEasel;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;

/** The service and its worker, as the system sees them. */
@EnabledOnOs(OS.LINUX)
class WorkerIT {
    private static final Duration PATIENCE = Duration.ofMinutes(3);
    private static final String ENDLESS = "img mdl=sketch sz=512 stp=150 city";

    @Test
    void aWorkerDiesAloneAndNeverOutlivesTheService() throws IOException {
        try (RunningEasel easel = new RunningEasel(Map.of())) {
            assertThat(easel.worker()).isEmpty();

            CompletableFuture<ChatReply> retried = start(easel, "img mdl=sketch sz=64 stp=8 city");
            ProcessHandle first = drawingWorker(easel);
            ProcessHandle service = first.parent().orElseThrow();
            first.destroyForcibly();
            assertThat(retried.join().size()).isEqualTo("64x64");
            assertThat(retried.join().content()).contains("The worker process was killed", "started it again");

            ProcessHandle second = easel.worker().orElseThrow();
            assertThat(niceness(second)).isGreaterThan(niceness(service));
            assertThat(proc(second, "oom_score_adj")).startsWith("1000");
            assertThat(proc(service, "maps")).doesNotContain("libonnxruntime");
            assertThat(networkSockets(service)).isNotEmpty();
            assertThat(networkSockets(second)).isEmpty();
            second.destroyForcibly();
            second.onExit().join();

            CompletableFuture<ChatReply> failed = start(easel, ENDLESS);
            for (int death = 0; death < 2; death++) {
                ProcessHandle worker = drawingWorker(easel);
                worker.destroyForcibly();
                await().atMost(PATIENCE).until(() -> !worker.isAlive());
            }
            assertThat(failed.join().content()).contains("died twice", "memory runs out", "smaller model or size");

            CompletableFuture<ChatReply> orphaned = start(easel, ENDLESS);
            ProcessHandle last = drawingWorker(easel);
            easel.kill();
            // Where nothing reaps orphans, it stays as a zombie, which has no memory.
            await().atMost(PATIENCE).until(() -> proc(last, "maps").isEmpty());
            orphaned.cancel(true);
        }
    }

    private static CompletableFuture<ChatReply> start(RunningEasel easel, String message) {
        return Background.start(() -> easel.chat("user", message));
    }

    private static ProcessHandle drawingWorker(RunningEasel easel) {
        return await().atMost(PATIENCE)
                .pollInterval(Duration.ofMillis(50))
                .until(
                        () -> easel.worker()
                                .filter(worker -> proc(worker, "maps").contains("libonnxruntime")),
                        Optional::isPresent)
                .orElseThrow();
    }

    private static String proc(ProcessHandle process, String file) {
        try {
            return Files.readString(Path.of("/proc", String.valueOf(process.pid()), file));
        } catch (IOException gone) {
            return "";
        }
    }

    private static int niceness(ProcessHandle process) {
        return Integer.parseInt(proc(process, "stat").replaceFirst(".*\\) ", "").split(" ", -1)[16]);
    }

    private static List<String> networkSockets(ProcessHandle process) throws IOException {
        String table = String.join(
                "",
                Stream.of("tcp", "tcp6", "udp", "udp6")
                        .map(kind -> proc(process, "net/" + kind))
                        .toList());
        List<String> found = new ArrayList<>();
        try (Stream<Path> files = Files.list(Path.of("/proc", String.valueOf(process.pid()), "fd"))) {
            for (Path file : files.toList()) {
                String target = Files.isSymbolicLink(file)
                        ? Files.readSymbolicLink(file).toString()
                        : "";
                if (target.startsWith("socket:") && table.contains(" " + target.replaceAll("\\D", "") + " ")) {
                    found.add(target);
                }
            }
        }
        return found;
    }
}
