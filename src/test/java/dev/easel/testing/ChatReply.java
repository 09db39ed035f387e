package dev.easel.testing;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.base.Json;
import dev.easel.base.Pictures;
import java.awt.image.BufferedImage;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** A streamed reply, read as Open WebUI reads it. */
public record ChatReply(List<JsonNode> chunks) {
    public static Map<String, Object> request(Object content, boolean stream) {
        return Map.of(
                "model", "easel", "stream", stream, "messages", List.of(Map.of("role", "user", "content", content)));
    }

    public static ChatReply of(Http http, Object content) {
        return ofBody(http, request(content, true));
    }

    public static ChatReply ofBody(Http http, Object body) {
        Http.Result result = http.post("/v1/chat/completions", body);
        assertThat(result.header("Content-Type")).as(result::text).startsWith("text/event-stream");
        assertThat(result.text()).endsWith("data: [DONE]\n\n");
        return new ChatReply(result.text()
                .lines()
                .filter(line -> line.startsWith("data: {"))
                .map(line -> Json.parse(line.substring(6)))
                .toList());
    }

    public String content() {
        return chunks.stream()
                .map(chunk -> chunk.at("/choices/0/delta/content").asText())
                .collect(joining());
    }

    public List<byte[]> pngs() {
        return chunks.stream()
                .flatMap(chunk -> Json.items(chunk.at("/choices/0/delta/images")))
                .map(image -> Base64.getDecoder()
                        .decode(image.at("/image_url/url").asText().substring("data:image/png;base64,".length())))
                .toList();
    }

    public BufferedImage picture() {
        assertThat(pngs()).as(this::content).hasSize(1);
        return Pictures.decode(pngs().get(0));
    }

    public String size() {
        return picture().getWidth() + "x" + picture().getHeight();
    }

    public List<String> statuses() {
        return events("status").map(data -> data.path("description").asText()).toList();
    }

    public String lastStatus() {
        JsonNode last = events("status").reduce((earlier, later) -> later).orElseThrow();
        assertThat(last.path("done").asBoolean()).isTrue();
        return last.path("description").asText();
    }

    public List<String> citationNames() {
        return events("source").map(data -> data.at("/source/name").asText()).toList();
    }

    public String citation(String nameStart) {
        return events("source")
                .filter(data -> data.at("/source/name").asText().startsWith(nameStart))
                .findFirst()
                .orElseThrow(() -> new AssertionError("No " + nameStart + " in " + content()))
                .at("/document/0")
                .asText();
    }

    public String repeatCommand() {
        return citation("DETAILS")
                .lines()
                .filter(line -> line.startsWith("img"))
                .findFirst()
                .orElseThrow();
    }

    public Stream<JsonNode> events(String type) {
        return chunks.stream()
                .filter(chunk -> chunk.at("/event/type").asText().equals(type))
                .map(chunk -> chunk.at("/event/data"));
    }
}
