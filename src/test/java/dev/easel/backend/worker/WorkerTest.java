package dev.easel.backend.worker;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import dev.easel.base.Cancellation;
import dev.easel.base.EaselException;
import dev.easel.base.Json;
import dev.easel.base.Progress;
import dev.easel.base.home.Environment;
import dev.easel.inference.worker.Message;
import dev.easel.inference.worker.RawPicture;
import dev.easel.inference.worker.WorkerTask;
import dev.easel.testing.RecordedProgress;
import dev.easel.testing.TestHomes;
import java.awt.image.BufferedImage;
import java.io.File;
import java.lang.reflect.Field;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A real child process, with a task that misbehaves on request. */
class WorkerTest {
    private static final Duration LONG = Duration.ofMinutes(5);

    private static Worker worker;

    private final RecordedProgress progress = new RecordedProgress();

    public static final class Task implements WorkerTask {
        public Task(Environment unused) {}

        @Override
        public Message run(Message request, Progress progress) {
            progress.status("started");
            switch (request.json().path("do").asText()) {
                case "wait" -> progress.cancellation().sleep(Duration.ofMinutes(5));
                case "hang" -> new Cancellation().sleep(Duration.ofMinutes(5));
                case "refuse" -> throw EaselException.badInput("too_large", "Choose a smaller size.");
                case "crash" -> writeToAddressZero();
                default -> {
                    System.out.println("noise from a native library");
                    progress.warn("careful");
                }
            }
            return new Message(
                    Json.object()
                            .put("pid", ProcessHandle.current().pid())
                            .put("tmp", System.getProperty("java.io.tmpdir")),
                    request.attachments());
        }

        private static void writeToAddressZero() {
            try {
                Class<?> unsafe = Class.forName("sun.misc.Unsafe");
                Field instance = unsafe.getDeclaredField("theUnsafe");
                instance.setAccessible(true);
                unsafe.getMethod("putAddress", long.class, long.class).invoke(instance.get(null), 0L, 0L);
            } catch (ReflectiveOperationException e) {
                throw new LinkageError("No Unsafe", e);
            }
        }
    }

    @Test
    void theWorkerGetsEveryJarThatItsCodeUsesAndNoneOfTheServices() {
        JavaClasses source = new ClassFileImporter()
                .withImportOption(new ImportOption.DoNotIncludeTests())
                .importPackages("dev.easel.inference", "dev.easel.base");
        Set<JavaClass> reached = source.stream()
                .filter(type -> type.getName().contains(".inference."))
                .collect(Collectors.toSet());
        for (Deque<JavaClass> open = new ArrayDeque<>(reached); !open.isEmpty(); ) {
            open.pop().getDirectDependenciesFromSelf().stream()
                    .map(use -> use.getTargetClass().getBaseComponentType())
                    .filter(used -> reached.add(used) && source.contain(used.getName()))
                    .forEach(open::push);
        }

        assertThat(reached.stream()
                        .filter(type -> !type.isAnnotation())
                        .flatMap(type -> Stream.ofNullable(
                                type.reflect().getProtectionDomain().getCodeSource()))
                        .map(jar -> jar.getLocation().getPath())
                        .distinct())
                .anyMatch(jar -> jar.contains("onnxruntime"))
                .allMatch(WorkerLauncher::isNeeded);
        assertThat(Stream.of(System.getProperty("java.class.path").split(File.pathSeparator, -1))
                        .filter(entry -> entry.endsWith(".jar") && WorkerLauncher.isNeeded(entry)))
                .hasSizeBetween(5, 12)
                .noneMatch(jar -> jar.matches(".*(quarkus|vertx|sqlite|jdbi|jboss|langchain|amazon).*"));
    }

    @BeforeAll
    static void create(@TempDir Path home) {
        worker = new Worker(TestHomes.at(home), Duration.ofSeconds(2));
    }

    @AfterAll
    static void close() {
        worker.close();
    }

    private Message call(String what, byte[]... attachments) {
        return worker.call(
                Task.class, new Message(Json.object().put("do", what), List.of(attachments)), LONG, progress);
    }

    private static ProcessHandle processOf(Message answer) {
        return ProcessHandle.of(answer.json().path("pid").asLong()).orElseThrow();
    }

    @Test
    void bytesProgressAndErrorsArriveAsTheyWere() {
        byte[] large = new byte[5_000_001];
        new Random(1).nextBytes(large);

        Message answer = call("echo", large, new byte[0]);

        assertThat(answer.attachments()).containsExactly(large, new byte[0]);
        assertThat(progress.statuses).containsExactly("started");
        assertThat(progress.warnings).containsExactly("careful");
        assertThatThrownBy(() -> call("refuse"))
                .isInstanceOfSatisfying(
                        EaselException.class,
                        e -> assertThat(List.of(e.kind(), e.code(), e.getMessage()))
                                .containsExactly(EaselException.Kind.BAD_INPUT, "too_large", "Choose a smaller size."));
        assertThat(processOf(call("echo"))).isEqualTo(processOf(answer)).isNotEqualTo(ProcessHandle.current());
    }

    @Test
    void aNativeCrashIsRetriedOnceAndThenFailsWithItsCause() {
        assertThatThrownBy(() -> call("crash")).hasMessageContainingAll("died twice", "crashed with SIG", "libjvm");

        assertThat(progress.statuses).containsExactly("started", "started");
        assertThat(progress.warnings).singleElement().asString().contains("crashed with SIG", "started it again");
        assertThat(processOf(call("echo")).isAlive()).isTrue();
    }

    @ParameterizedTest
    @ValueSource(strings = {"wait", "hang"})
    void aCancelledCallEndsEvenIfItsTaskDoesNotListen(String what) {
        RecordedProgress watched = new RecordedProgress();
        CompletableFuture<Message> call = CompletableFuture.supplyAsync(
                () -> worker.call(Task.class, new Message(Json.object().put("do", what)), LONG, watched));
        await().atMost(LONG).until(() -> !watched.statuses.isEmpty());
        ProcessHandle shared = processOf(call("echo"));

        watched.cancellation().request();

        assertThatThrownBy(call::join).hasRootCauseMessage("Cancelled.");
        assertThat(watched.warnings).isEmpty();
        if (what.equals("hang")) {
            assertThat(shared.isAlive()).isFalse();
        }
    }

    @Test
    void theProcessAndItsFilesGoWhenReleasedOrIdle() {
        Message first = call("echo");
        ProcessHandle released = processOf(first);
        worker.release();
        assertThat(released.isAlive()).isFalse();
        assertThat(Path.of(first.json().path("tmp").asText())).doesNotExist();

        long idle = worker.call(Task.class, new Message(Json.object()), Duration.ofMillis(1), progress)
                .json()
                .path("pid")
                .asLong();
        await().atMost(LONG).until(() -> ProcessHandle.of(idle).isEmpty());
    }

    @ParameterizedTest
    @ValueSource(
            ints = {
                BufferedImage.TYPE_INT_RGB,
                BufferedImage.TYPE_INT_ARGB,
                BufferedImage.TYPE_3BYTE_BGR,
                BufferedImage.TYPE_BYTE_GRAY
            })
    void aPictureKeepsEverySample(int type) {
        BufferedImage whole = new BufferedImage(20, 20, type);
        int[] samples = new Random(type)
                .ints(400L * whole.getRaster().getNumBands(), 0, 256)
                .toArray();
        whole.getRaster().setPixels(0, 0, 20, 20, samples);
        BufferedImage part = whole.getSubimage(3, 5, 16, 9);

        assertThat(RawPicture.read(RawPicture.of(part)).getRaster().getPixels(0, 0, 16, 9, (int[]) null))
                .isEqualTo(part.getRaster().getPixels(0, 0, 16, 9, (int[]) null));
    }
}
