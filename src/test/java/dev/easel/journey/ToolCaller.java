package dev.easel.journey;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.easel.base.Json;
import dev.easel.testing.FakeServer;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A hosted chat model that uses Open WebUI's image tools, or Easel's own, when it is offered them. It also embeds uploaded texts. */
final class ToolCaller extends FakeServer {
    static final String MODEL = "tool-caller";

    private static final Pattern UPLOAD = Pattern.compile("<file [^>]*url=\"(.*?)\"");

    ToolCaller() {
        answer("GET /v1/models", Map.of("data", List.of(Map.of("id", MODEL))));
        on("POST /v1/chat/completions", ToolCaller::chat);
        on(
                "POST /v1/embeddings",
                request -> request.reply(Map.of(
                        "data",
                        Json.items(request.json().path("input"))
                                .map(text -> Map.of("embedding", List.of(1.0, 0.0)))
                                .toList())));
    }

    private static void chat(Request request) throws IOException {
        JsonNode body = request.json();
        JsonNode last = body.path("messages").path(body.path("messages").size() - 1);
        ObjectNode message = Json.object().put("role", "assistant");
        List<String> offered = body.path("tools").findValuesAsText("name");
        boolean calls = last.path("role").asText().equals("user")
                && (offered.contains("easel_draw")
                        // Open WebUI hands a tool's pictures back in a user's message.
                        ? last.path("content").isTextual()
                        : offered.contains("generate_image"));
        if (calls) {
            message.putArray("tool_calls")
                    .add(
                            offered.contains("easel_draw")
                                    ? callAsTold(last.path("content").asText())
                                    : callFor(last.path("content")));
        } else {
            message.put("content", "Here it is.");
        }
        boolean streamed = body.path("stream").asBoolean();
        String reply = Json.write(Map.of(
                "choices",
                List.of(Map.of(
                        "index",
                        0,
                        streamed ? "delta" : "message",
                        message,
                        "finish_reason",
                        calls ? "tool_calls" : "stop"))));
        if (streamed) {
            request.with("Content-Type", "text/event-stream")
                    .reply(200, ("data: " + reply + "\n\ndata: [DONE]\n\n").getBytes(UTF_8));
        } else {
            request.reply(200, reply);
        }
    }

    /** The message is a tool's name, and then its arguments as JSON. */
    private static JsonNode callAsTold(String text) {
        String[] parts = text.split(" ", 2);
        ObjectNode call = Json.object().put("index", 0).put("id", "call").put("type", "function");
        call.putObject("function").put("name", "easel_" + parts[0]).put("arguments", parts[1]);
        return call;
    }

    /** The message's last line is the prompt. With an upload, it is an edit. */
    private static JsonNode callFor(JsonNode content) {
        String text = content.isArray() ? String.join("\n", content.findValuesAsText("text")) : content.asText();
        ObjectNode arguments = Json.object().put("prompt", text.substring(text.lastIndexOf('\n') + 1));
        Matcher upload = UPLOAD.matcher(text);
        if (upload.find()) {
            arguments.putArray("image_urls").add(upload.group(1));
        }
        ObjectNode call = Json.object().put("index", 0).put("id", "call").put("type", "function");
        call.putObject("function")
                .put("name", arguments.has("image_urls") ? "edit_image" : "generate_image")
                .put("arguments", arguments.toString());
        return call;
    }
}
