package dev.easel.testing;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.base.Json;
import java.util.List;
import java.util.Map;

/** One session with the tool server, over streamable HTTP. */
public record McpClient(Http http) {
    public static McpClient connect(Http user) {
        Http accepting = user.with("Accept", "application/json, text/event-stream");
        Http.Result greeting = accepting.post(
                "/mcp",
                message(
                        0,
                        "initialize",
                        Map.of(
                                "protocolVersion",
                                "2025-06-18",
                                "capabilities",
                                Map.of(),
                                "clientInfo",
                                Map.of("name", "test", "version", "1"))));
        greeting.ok();
        McpClient client = new McpClient(accepting.with("Mcp-Session-Id", greeting.header("Mcp-Session-Id")));
        client.tell("notifications/initialized", Map.of());
        return client;
    }

    public void tell(String method, Map<String, ?> parameters) {
        http.post("/mcp", Map.of("jsonrpc", "2.0", "method", method, "params", parameters))
                .ok();
    }

    /** Every message of the answer, the result last. The request's id is 1. */
    public List<JsonNode> ask(String method, Map<String, ?> parameters) {
        return http.post("/mcp", message(1, method, parameters))
                .text()
                .lines()
                .map(line -> Json.parse(line.replaceFirst("^data:", "")))
                .filter(JsonNode::isObject)
                .toList();
    }

    public JsonNode call(String tool, Map<String, ?> arguments) {
        List<JsonNode> messages = ask("tools/call", Map.of("name", tool, "arguments", arguments));
        JsonNode last = messages.get(messages.size() - 1);
        assertThat(last.has("result")).as(last::toString).isTrue();
        return last.path("result");
    }

    private static Map<String, Object> message(int id, String method, Map<String, ?> parameters) {
        return Map.of("jsonrpc", "2.0", "id", id, "method", method, "params", parameters);
    }
}
