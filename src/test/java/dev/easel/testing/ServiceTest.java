package dev.easel.testing;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.dataformat.yaml.YAMLMapper;
import dev.easel.base.Json;
import dev.easel.base.Text;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;

/**
 * Tests of the packaged service against stand-ins. A start takes seconds, so the classes of one JVM share a service, each
 * with an emptied home and stand-ins of its own. Before each test, the stand-ins and the admins' saved valves are reset.
 */
public abstract class ServiceTest {
    /** What the service itself keeps up. */
    private static final List<String> LASTING =
            List.of("nodes", "scheduled_tasks", "image_numbers", "flyway_schema_history");

    protected static FakeEngines servers;
    protected static FakeLlm llm;
    protected static RunningEasel easel;
    private static RunningEasel shared;

    /** Earlier ones stay open: the service caches by address, so a port must not come round again. */
    @BeforeAll
    static void startStandIns() {
        servers = new FakeEngines();
        llm = new FakeLlm();
        easel = null;
    }

    /**
     * For a class's {@code BeforeAll}. Without it, Forge draws, and nothing is enhanced or audited.
     *
     * @param valves YAML of those that differ. An empty one has its default
     */
    protected static void share(String valves) throws IOException {
        if (shared == null) {
            shared = new RunningEasel(Map.of());
            Runtime.getRuntime().addShutdownHook(new Thread(shared::kill));
        }
        easel = shared;
        configure(valves);
    }

    /** As {@link #share}, for a class that needs variables, or a service that has seen nothing. */
    protected static void startOwn(String valves, Map<String, String> variables) throws IOException {
        easel = new RunningEasel(variables);
        configure(valves);
    }

    private static void configure(String valves) throws IOException {
        ObjectNode all = Json.object()
                .put("engine", "forge")
                .put("enhanced_prompt", "off")
                .put("quality_audit", "off")
                .put("ollama_url", llm.url())
                .put("llm", "ollama:writer");
        servers.settings().forEach((name, value) -> all.put(Text.lower(name.substring("EASEL_".length())), value));
        all.setAll(new YAMLMapper().readValue("{" + valves.strip().replace('\n', ',') + "}", ObjectNode.class));
        easel.write("valves/admin.yaml", all.removeNulls().toPrettyString());
    }

    @BeforeEach
    void resetStandInsAndValves() throws IOException {
        if (easel == null) {
            share("");
        }
        servers.reset();
        llm.reset();
        easel.execute("DELETE FROM valves WHERE scope NOT LIKE 'user:%'");
    }

    /** A service that a test has left busy or dead is not handed on. */
    @AfterAll
    static void handOn() throws IOException {
        if (easel == null) {
            return;
        }
        if (!easel.equals(shared)) {
            easel.close();
        } else if (easel.isAlive()
                && easel.select("SELECT id FROM jobs WHERE status IN ('QUEUED', 'RUNNING')")
                        .isEmpty()) {
            empty();
        } else {
            easel.kill();
            shared = null;
        }
    }

    private static void empty() throws IOException {
        easel.select("SELECT name FROM pragma_table_list WHERE type = 'table' AND name NOT LIKE 'sqlite%'").stream()
                .filter(table -> !LASTING.contains(table))
                .forEach(table -> easel.execute("DELETE FROM " + table));
        for (Path file : TestFiles.under(easel.home)) {
            if (!file.getParent().equals(easel.home) && !file.startsWith(easel.home.resolve("cache"))) {
                Files.delete(file);
            }
        }
        easel.forgetLog();
    }

    /** In the chat of the user {@code user}. */
    protected static ChatReply send(Object content) {
        return easel.chat("user", content);
    }

    /** The JSON of the last call that started a picture. */
    protected static JsonNode sent() {
        return servers.last(FakeEngines.DRAW).json();
    }
}
