package dev.easel.cli;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.easel.support.Json;
import dev.easel.support.Pictures;
import dev.easel.testing.Child;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LauncherIT {
    @TempDir
    Path folder;

    private Map<String, String> environment;

    private record Outcome(int code, String out, String err) {}

    @BeforeEach
    void configure() throws IOException {
        environment = new HashMap<>(Map.of(
                "EASEL_HOME",
                folder.resolve("a home").toString(),
                "EASEL_OFFLINE",
                "true",
                "HF_HOME",
                folder.toString(),
                "EASEL_PORT",
                String.valueOf(Child.freePort())));
    }

    @AfterEach
    void stop() throws Exception {
        assertThat(easel("stop").code).isZero();
    }

    @Test
    void startsTheServiceDrawsSavesAndPrintsThePath() throws Exception {
        Outcome drawn = easel("img", "ar=16:9", "stp=2", "smp=Euler a", "city");

        assertThat(drawn.code).as(drawn.err).isZero();
        assertThat(Pictures.decode(Files.readAllBytes(Path.of(drawn.out.strip())))
                        .getWidth())
                .isEqualTo(344);
        assertThat(drawn.err).contains("Starting Easel", "not enhanced", "smp=\"Euler a\"");
        assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(folder.resolve("a home/service.key"))))
                .isEqualTo("rw-------");

        Outcome scripted = easel("img", "n=2 sz=32 stp=1 -p café", "--json", "--output", "out/sea.png");
        assertThat(scripted.err).doesNotContain("Starting");
        assertThat(Json.parse(scripted.out).path("command").asText()).endsWith("café");
        assertThat(folder.resolve("out").toFile().list()).containsOnly("sea.png", "sea-2.png");

        assertThat(easel("img", "stp=x", "city"))
                .extracting(Outcome::code, Outcome::out)
                .containsExactly(2, "");
        assertThat(scripted.err).doesNotContain("started without");
        environment.put("EASEL_STEPS", "3");
        assertThat(easel("img", "help").err).contains("started without this EASEL_STEPS");
        assertThat(easel("serve").err).contains("already runs");
    }

    @Test
    void saysWhyTheServiceCannotStart() throws Exception {
        try (ServerSocket taken = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            environment.put("EASEL_PORT", String.valueOf(taken.getLocalPort()));
            assertThat(easel("img", "city").err).contains("is taken. Set EASEL_PORT");
        }
        environment.put("EASEL_MAX_STEPS", "lots");
        assertThat(easel("img", "city")).satisfies(outcome -> {
            assertThat(outcome.code).isEqualTo(3);
            assertThat(outcome.err).contains("EASEL_MAX_STEPS is wrong");
        });
    }

    /** Through a script file, so that the arguments' letters do not depend on this JVM's locale. */
    private Outcome easel(String... arguments) throws Exception {
        Path script = Files.writeString(
                folder.resolve("run.sh"),
                Stream.concat(Stream.of(Path.of("easel").toAbsolutePath().toString()), Stream.of(arguments))
                        .collect(joining("' '", "'", "'")));
        Path out = folder.resolve("stdout");
        Path err = folder.resolve("stderr");
        int code = Child.isolated(List.of("sh", script.toString()), environment)
                .directory(folder.toFile())
                .redirectOutput(out.toFile())
                .redirectError(err.toFile())
                .start()
                .waitFor();
        return new Outcome(code, Files.readString(out), Files.readString(err));
    }
}
