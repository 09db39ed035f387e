package dev.easel.app.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.easel.base.Json;
import dev.easel.base.home.Environment;
import dev.easel.base.home.Home;
import dev.easel.base.home.RunningService;
import dev.easel.testing.Launcher;
import dev.easel.testing.Launcher.Outcome;
import dev.easel.testing.TestFiles;
import dev.easel.testing.TestPictures;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.SocketTimeoutException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LauncherIT {
    @TempDir
    Path folder;

    private Launcher launcher;
    private Map<String, String> environment;

    @BeforeEach
    void configure() throws IOException {
        launcher = Launcher.in(folder);
        environment = launcher.environment();
    }

    @AfterEach
    void stop() throws Exception {
        assertThat(easel("stop").code()).isZero();
    }

    @Test
    void aRequestInTheHomeFolderStopsItGentlyAsOnWindows() throws Exception {
        easel("jobs");
        Home home = new Environment(environment).home();
        ProcessHandle service =
                ProcessHandle.of(RunningService.find(home).orElseThrow().pid()).orElseThrow();

        Files.createFile(home.stopRequest(service.pid()));

        service.onExit().get(1, TimeUnit.MINUTES);
        assertThat(home.stopRequest(service.pid())).doesNotExist();
        assertThat(home.folder().resolve("easel.db-wal")).doesNotExist();
    }

    @Test
    void whereOnnxRuntimeDoesNotLoadTheCureIsNamedBeforeAnyDownload() throws Exception {
        environment.put(
                "_JAVA_OPTIONS",
                "-Donnxruntime.native.path="
                        + folder.resolve("nowhere").toString().replace(' ', '_'));
        environment.put("EASEL_OFFLINE", "false");
        try (ServerSocket hub = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            environment.put("HF_ENDPOINT", "http://127.0.0.1:" + hub.getLocalPort());
            hub.setSoTimeout(1);

            assertThat(easel("img", "-p", "-a", "city").err()).contains("ONNX Runtime does not load", "It needs");
            assertThatThrownBy(hub::accept).isInstanceOf(SocketTimeoutException.class);
        }
    }

    @Test
    void startsTheServiceDrawsSavesAndPrintsThePath() throws Exception {
        Outcome drawn = easel("img", "ar=16:9", "stp=2", "smp=Euler a", "city");

        assertThat(drawn.code()).as(drawn.err()).isZero();
        assertThat(TestPictures.read(Path.of(drawn.out().strip())).getWidth()).isEqualTo(344);
        assertThat(drawn.err()).contains("Starting Easel", "not enhanced", "smp=\"Euler a\"");
        assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(folder.resolve("a home/service.key"))))
                .isEqualTo("rw-------");

        Outcome scripted = easel("img", "n=2 sz=32 stp=1 -p café", "--json", "--output", "out/sea.png");
        assertThat(scripted.err()).doesNotContain("Starting");
        assertThat(Json.parse(scripted.out()).path("command").asText()).endsWith("café");
        assertThat(folder.resolve("out").toFile().list()).containsOnly("sea.png", "sea-2.png");

        assertThat(easel("img", "stp=x", "city"))
                .extracting(Outcome::code, Outcome::out)
                .containsExactly(2, "");
        assertThat(scripted.err()).doesNotContain("started without");
        environment.put("EASEL_STEPS", "3");
        assertThat(easel("img", "help").err()).contains("started without this EASEL_STEPS");
        assertThat(easel("serve").err()).contains("already runs");
    }

    @Test
    void getsPastAStaleNoteAndATakenPortAndSaysWhyItCannotStart() throws Exception {
        try (ServerSocket taken = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            environment.put("EASEL_PORT", String.valueOf(taken.getLocalPort()));
            // As after a power cut, when another process has got the service's id.
            TestFiles.write(
                    folder.resolve("a home/service.json"),
                    "{\"pid\": 1, \"started\": 5, \"url\": \"http://127.0.0.1:1\"}");
            Outcome link = easel("link");
            assertThat(link.ok()).contains("/sign-in?token=");
            assertThat(link.err()).contains("is taken, so Easel uses", "set EASEL_PORT");
            easel("stop").ok();
        }
        environment.put("EASEL_MAX_STEPS", "lots");
        assertThat(easel("img", "city")).satisfies(outcome -> {
            assertThat(outcome.code()).isEqualTo(3);
            assertThat(outcome.err()).contains("EASEL_MAX_STEPS is wrong");
        });
    }

    private Outcome easel(String... arguments) throws Exception {
        return launcher.run(arguments);
    }
}
