package dev.easel.app.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.easel.testing.CallGate;
import dev.easel.testing.Child;
import dev.easel.testing.Http;
import dev.easel.testing.Launcher;
import dev.easel.testing.RunningEasel;
import dev.easel.testing.ServiceTest;
import dev.easel.testing.TestPictures;
import java.io.File;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The terminal client against a service that it did not start. */
class ClientIT extends ServiceTest {

    @TempDir
    Path folder;

    private Launcher terminal;

    @BeforeAll
    static void start() throws IOException {
        share("vision_llm: 'ollama:seer', gemini_url:, gemini_auth:, comfyui_url: 'http://127.0.0.1:%s'"
                .formatted(Child.freePort()));
    }

    @BeforeEach
    void configure() throws IOException {

        terminal = Launcher.in(folder);
        terminal.environment().putAll(Map.of("EASEL_REMOTE", easel.url(), "EASEL_API_KEY", RunningEasel.KEY));
    }

    @Test
    void aSavedRemoteNeedsNoKeyAndKeepsNoneInClear() throws Exception {
        terminal.run("remote", "add", "box", easel.url() + "/v1").ok();
        terminal.environment().keySet().removeAll(Set.of("EASEL_REMOTE", "EASEL_API_KEY"));

        assertThat(terminal.run("--remote", "box", "img", "fox").ok()).endsWith(".png");
        assertThat(terminal.run("models", "--remote", "bx").err()).contains("Did you mean `box`?");
        terminal.run("remote", "use", "box").ok();
        assertThat(terminal.run("models").ok()).contains("sketch", "checkpoint");
        assertThat(terminal.run("img:usage").ok()).contains("| $20.00 |");
        assertThat(Files.readString(folder.resolve("a home/remotes.json"))).doesNotContain(RunningEasel.KEY);
        assertThat(folder.resolve("a home/service.json")).doesNotExist();
    }

    @Test
    void aJobIsSentOffThenWaitedForOrCancelled() throws Exception {
        CallGate engine = new CallGate();
        servers.interception = engine;
        String first = terminal.run("img", "--no-wait", "heron").ok();
        String second = terminal.run("img", "owl", "--no-wait", "--json")
                .json()
                .path("id")
                .asText();

        assertThat(terminal.run("jobs", "cancel", second).ok()).contains("cancelled");
        assertThat(terminal.run("jobs", "status", second).code()).isEqualTo(1);
        engine.next().pass();
        assertThat(Path.of(
                        terminal.run("jobs", "wait", first, "-o", "heron.png").ok()))
                .hasFileName("heron.png")
                .exists();
        assertThat(terminal.run("jobs").ok()).containsSubsequence("cancelled", "img owl", "done", "img heron");

        String id = terminal.run("images", "list", "heron", "--json")
                .json()
                .at("/items/0/id")
                .asText();
        assertThat(terminal.run("images", "tag", id, "birds").ok()).contains("#birds");
        assertThat(terminal.run("img:describe", "--attach", "heron.png").ok()).contains("img ge=forge", "heron");
        terminal.run("images", "delete", id).ok();
        assertThat(terminal.run("images", "get", id).code()).isEqualTo(1);
    }

    @Test
    void aFileOfPromptsGoesOnAfterAnInterruptionAndNamesItsBadLine() throws Exception {
        Files.write(
                folder.resolve("prompts.txt"),
                "# birds\r\nwren\r\n\r\ncafé\r\nstp=x broken\r\nimg stp=9 wren\r\n".getBytes(StandardCharsets.UTF_16));
        String[] command = {"img", "stp=7", "--from", "prompts.txt", "-o", "out"};
        CallGate engine = new CallGate();
        servers.interception = engine;
        Process interrupted = terminal.start(command);
        engine.next().pass();
        CallGate.Call second = engine.next();
        interrupted.destroyForcibly().waitFor();
        servers.interception = request -> true;
        second.pass();

        Launcher.Outcome resumed = terminal.run(command);

        assertThat(resumed.code()).isEqualTo(1);
        assertThat(resumed.err()).contains("1 of 4 lines are done already", "Line 5: `stp` cannot be `x`");
        assertThat(servers.drawings())
                .extracting(request ->
                        request.json().path("prompt").asText() + request.json().path("steps"))
                .containsExactly("wren7", "café7", "wren9");
        assertThat(folder.resolve("out").toFile().list()).hasSize(3);
    }

    @ParameterizedTest
    @CsvSource(delimiter = ';', textBlock = """
            img:edit ge=o {!red|green|blue|grey} --folder in -o out; out/all
            img ge=f --from prompts.txt -o out                     ; out
            """)
    void aSweepWithARefusedValueIsPaidOnceAndSaved(String command, String saved) throws Exception {
        Files.write(Files.createDirectory(folder.resolve("in")).resolve("a.png"), TestPictures.png(64, 64));
        Files.writeString(folder.resolve("prompts.txt"), "{!red|green|blue|grey}");
        List<String> paid = new CopyOnWriteArrayList<>();
        AtomicBoolean refusing = new AtomicBoolean(true);
        servers.interception = request -> {
            String colour = request.text().replaceFirst("(?s).*?\\b(red|green|blue|grey)\\b.*", "$1");
            if (colour.equals("green") && refusing.get()) {
                request.reply(400, "{\"error\": {\"message\": \"Not allowed\"}}");
                return false;
            }
            return paid.add(colour);
        };

        for (int run = 0; run < 2; run++) {
            Launcher.Outcome outcome = terminal.run(command.split(" "));
            assertThat(outcome.code()).isEqualTo(1);
            assertThat(outcome.err()).contains("green`: ", "Not allowed");
            assertThat(paid).containsExactlyInAnyOrder("red", "blue", "grey");
            assertThat(drawnIn(saved)).isEqualTo(3);
        }

        refusing.set(false);
        for (int run = 0; run < 2; run++) {
            terminal.run(command.split(" ")).ok();
            assertThat(paid).containsExactlyInAnyOrder("red", "green", "blue", "grey");
            assertThat(drawnIn(saved)).isEqualTo(4);
        }
    }

    /** A contact sheet is wider than the engine's pictures. */
    private long drawnIn(String name) throws IOException {
        long count = 0;
        for (File file : folder.resolve(name).toFile().listFiles()) {
            count += TestPictures.read(file.toPath()).getWidth() == 48 ? 1 : 0;
        }
        return count;
    }

    @Test
    void aBatchThatFailsHalfwayGoesOnWithItsOwnSeeds() throws Exception {
        Files.writeString(folder.resolve("prompts.txt"), "n=4 wren");
        servers.interception = request -> {
            if (servers.drawings().size() == 3) {
                request.reply(500, "{}");
                return false;
            }
            return true;
        };

        assertThat(terminal.run("img", "--from", "prompts.txt", "-o", "out").code())
                .isEqualTo(1);
        terminal.run("img", "--from", "prompts.txt", "-o", "out").ok();

        List<Long> seeds = servers.drawings().stream()
                .map(request -> request.json().path("seed").asLong())
                .toList();
        assertThat(seeds).map(seed -> seed - seeds.get(0)).containsExactly(0L, 1L, 2L, 2L, 3L);
        assertThat(drawnIn("out")).isEqualTo(4);
        for (Object skip : List.of(List.of(0, 1), List.of(2), List.of(-1), 1)) {
            Http.Result refused = easel.as("local").post("/api/jobs", Map.of("message", "img n=2 wren", "skip", skip));
            assertThat(refused.status() + refused.text()).contains("400", "`skip`");
        }
    }

    @Test
    void statusSaysWhatIsWrongAndHowToMendIt() throws Exception {
        Launcher.Outcome status = terminal.run("status", "--strict");

        assertThat(status.code()).isEqualTo(1);
        assertThat(status.out())
                .containsPattern("ok +Forge")
                .containsPattern("failed +ComfyUI .*cannot be reached")
                .containsPattern("off +Gemini .*EASEL_GEMINI_URL")
                .containsPattern("ok +LLM")
                .containsPattern("ok +Vision model")
                .contains("Device", "Disk");
        assertThat(easel.as("someone").get("/api/status").status()).isEqualTo(403);
    }

    @Test
    void exitCodesTellAWrongCommandFromAMissingService() throws Exception {
        assertThat(terminal.run("jobs", "status").code()).isEqualTo(2);
        assertThat(terminal.run("jobs", "--remote", Child.deadAddress()).code()).isEqualTo(3);
        assertThat(terminal.run("connect", llm.url(), "--token", "any").err()).contains("Open WebUI's own address");
    }

    @Test
    void theCompletionScriptRunsInBash() throws Exception {
        Path script = Files.writeString(
                folder.resolve("completion"),
                terminal.run("completion").ok()
                        + "\nCOMP_WORDS=(easel jobs w); COMP_CWORD=2; COMP_LINE='easel jobs w'; _complete_easel; echo ${COMPREPLY[@]}");

        assertThat(new ProcessBuilder("bash", script.toString()).start().getInputStream())
                .hasContent("wait");
    }
}
