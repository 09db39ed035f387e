package dev.easel.journey;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.easel.base.home.Home;
import dev.easel.base.home.RunningService;
import dev.easel.data.identity.Callers;
import dev.easel.testing.Child;
import dev.easel.testing.FakeEngines;
import dev.easel.testing.FakeLlm;
import dev.easel.testing.Http;
import dev.easel.testing.Launcher;
import dev.easel.testing.OpenWebUi;
import dev.easel.testing.RealProvider;
import dev.easel.testing.Recording;
import dev.easel.testing.Submitted;
import dev.easel.testing.TestPictures;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;

/**
 * A new Open WebUI with an Ollama, and a new Easel, joined by {@code ./easel connect}. Open WebUI has its default settings,
 * but for what would reach the internet. Easel draws with {@code sketch}, or on a stand-in for Forge with {@code ge=f}.
 */
final class Journey implements AutoCloseable {
    static final String SEER = "seer:latest";
    static final String BLIND = "blind:latest";
    static final String FUNCTION = "/api/v1/functions/id/easel_filter";

    /** What carries a command to Easel. */
    enum Route {
        /** As {@code connect} leaves it. */
        FUNCTION,
        FILTER,
        /** As a set-up by hand may have it. */
        BOTH
    }

    final FakeLlm ollama;
    final FakeEngines forge;
    final Launcher easel;
    final Wiretap link;
    final OpenWebUi webUi;

    /** Where Easel expects a sign-in provider. The step that needs one starts it. */
    final int providerPort = Child.freePort();

    /** What the terminal showed during {@code connect}. */
    final String connected;

    private final Deque<AutoCloseable> started = new ArrayDeque<>();
    private final Path folder = Child.scratch("journey");
    private final Browser browser;
    private final Map<String, ChatPage> pages = new HashMap<>();
    private Route route = Route.FUNCTION;

    Journey() throws Exception {
        this(Optional.empty(), Map.of());
    }

    /** @param realOllama its address, in place of the stand-in */
    Journey(Optional<String> realOllama, Map<String, String> settings) throws Exception {
        try {
            ollama = own(new FakeLlm());
            forge = own(new FakeEngines());
            easel = Launcher.in(folder);
            easel.environment()
                    .putAll(Map.of(
                            "EASEL_ENGINE", "local", "EASEL_FORGE_URL", forge.url(), "EASEL_EASY_CLOUD_MODE", "off"));
            easel.environment().putAll(RealProvider.settings(providerPort));
            easel.environment().putAll(settings);
            own(() -> easel.run("stop").ok());
            link = own(new Wiretap(Integer.parseInt(easel.environment().get("EASEL_PORT"))));
            String hosted = own(new ToolCaller()).url() + "/v1";
            webUi = own(new OpenWebUi(
                    Child.freePort(),
                    ollama,
                    Map.of(
                            "ENABLE_OLLAMA_API",
                            "true",
                            "OLLAMA_BASE_URLS",
                            realOllama.orElse(ollama.url()),
                            "OPENAI_API_BASE_URLS",
                            hosted,
                            "RAG_OPENAI_API_BASE_URL",
                            hosted)));
            connected = connectByTyping();
            webUi.publish(SEER, BLIND, ToolCaller.MODEL);
            browser = own(new Browser());
        } catch (Exception | AssertionError e) {
            close();
            throw e;
        }
    }

    private <T extends AutoCloseable> T own(T resource) {
        started.push(resource);
        return resource;
    }

    /** {@code script} gives the command a terminal, without which it asks nothing. */
    private String connectByTyping() throws IOException, InterruptedException {
        String command = "\"%s\" connect %s --easel-url %s".formatted(easel.script(), webUi.admin.url(), link.url());
        Process terminal =
                new Launcher(Path.of("script"), folder, easel.environment()).start("-qec", command, "/dev/null");
        Path screen = folder.resolve("stdout");
        for (String field : List.of("email", "password")) {
            ChatPage.waitUntil(field, () -> Files.readString(screen).matches("(?is).*" + field + ": "));
            terminal.getOutputStream().write((OpenWebUi.account("admin").get(field) + "\n").getBytes(UTF_8));
            terminal.getOutputStream().flush();
        }
        ChatPage.waitUntil(
                "the offer of tools",
                () -> !terminal.isAlive() || Files.readString(screen).contains("as a tool server"));
        if (terminal.isAlive()) {
            terminal.getOutputStream().write("y\n".getBytes(UTF_8));
            terminal.getOutputStream().flush();
        }
        ChatPage.waitUntil(
                "the question of a filter",
                () -> !terminal.isAlive() || Files.readString(screen).contains("child [off]:"));
        if (terminal.isAlive()) {
            terminal.getOutputStream().write('\n');
            terminal.getOutputStream().flush();
        }
        if (terminal.waitFor() != 0) {
            throw new AssertionError(Files.readString(screen));
        }
        return Files.readString(screen);
    }

    /** The page of {@code admin}, or of a user who is not one and gets an account at first use. */
    ChatPage as(String name) {
        return pages.computeIfAbsent(
                name,
                any -> new ChatPage(browser.tab(name), name, name.equals("admin") ? webUi.admin : webUi.addUser(name)));
    }

    /** Easel's own page, signed in by a link from that person's chat. */
    Browser.Tab ownPageOf(ChatPage page) throws IOException, InterruptedException {
        Browser.Tab tab = browser.tab("own page");
        tab.open(Submitted.linkOf(easelAs(page)));
        return tab;
    }

    /** A tab with cookies of its own. */
    Browser.Tab tab(String profile) {
        return browser.tab(profile);
    }

    ChatPage user() {
        return as("user");
    }

    /** Until the step's end. */
    void use(Route wanted) {
        if ((wanted == Route.FILTER) != (route == Route.FILTER)) {
            webUi.admin.post(FUNCTION + "/toggle", "").ok();
        }
        if ((wanted == Route.FUNCTION) != (route == Route.FUNCTION)) {
            ObjectNode config = (ObjectNode) webUi.admin.get("/openai/config").ok();
            ObjectNode headers = config.withObject("/OPENAI_API_CONFIGS/1/headers");
            if (wanted == Route.FUNCTION) {
                headers.put(Callers.FUNCTION_HEADER, "on");
            } else {
                headers.remove(Callers.FUNCTION_HEADER);
            }
            webUi.admin.post("/openai/config/update", config).ok();
        }
        if (wanted != route) {
            webUi.admin.get("/api/models?refresh=true").ok();
        }
        route = wanted;
    }

    /** Easel's own API, as the person whose page that is. */
    Http easelAs(ChatPage page) throws IOException, InterruptedException {
        return new Http(link.url(), Map.of())
                .with("Authorization", "Bearer " + easel.run("key").ok())
                .with(
                        "X-OpenWebUI-User-Id",
                        page.account.get("/api/v1/auths/").ok().path("id").asText());
    }

    /** Sends Easel's process a signal, such as {@code STOP}. */
    void signal(String name) throws IOException, InterruptedException {
        long pid = RunningService.find(new Home(Path.of(easel.environment().get("EASEL_HOME"))))
                .orElseThrow()
                .pid();
        assertThat(new ProcessBuilder("kill", "-" + name, String.valueOf(pid))
                        .start()
                        .waitFor())
                .isZero();
    }

    Path file(String name, byte[] content) throws IOException {
        return Files.write(folder.resolve(name), content);
    }

    Path picture(int width, int height) throws IOException {
        return file("%sx%s.png".formatted(width, height), TestPictures.png(width, height));
    }

    /** Saves the bodies that this step has sent so far, as they first reached Easel, for {@code mvn verify} to replay. */
    void record(String name) throws IOException {
        record(name, body -> !body.at("/body/metadata").hasNonNull("task"));
    }

    /** Background tasks come when they will, so only a step that has waited for them keeps them. */
    void recordWithTasks(String name) throws IOException {
        record(name, body -> true);
    }

    private void record(String name, Predicate<JsonNode> wanted) throws IOException {
        List<JsonNode> bodies = link.posts.stream()
                .filter(post -> post.path().equals(Recording.INLET))
                .map(Wiretap.Post::body)
                .filter(wanted)
                .toList();
        if (route == Route.FILTER) {
            Recording.save(name, bodies);
        }
    }

    void screenshots(String step) {
        pages.forEach((name, page) -> page.screenshot(step + "-" + name));
    }

    void reset() {
        use(Route.FUNCTION);
        pages.values().forEach(page -> page.tab.asDesktop());
        ollama.reset();
        forge.reset();
        link.posts.clear();
    }

    @Override
    public void close() throws Exception {
        while (!started.isEmpty()) {
            started.pop().close();
        }
    }
}
