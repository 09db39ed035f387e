package dev.easel.testing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.easel.base.Json;
import dev.easel.base.Pictures;
import java.awt.image.BufferedImage;
import java.io.IOException;
import java.util.Base64;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Stands in for Ollama, an OpenAI-compatible server and Gemini. It refuses requests that the real ones would. */
public final class FakeLlm extends FakeServer {
    public static final int TOKENS = 37;
    public static final String CHAT = "POST (/api/chat|/v1/chat/completions|/v1beta/models/.*:generateContent)";

    /** What was asked, whichever provider was. {@code picture} is null when there is none. */
    public record Asked(String model, String instructions, String input, BufferedImage picture) {}

    public final List<Asked> asked = new CopyOnWriteArrayList<>();
    public final FakeOllama ollama = new FakeOllama(this, this::answerOllama, this::logprobs);
    public final Set<String> loaded = ollama.loaded;
    public volatile Function<Asked, String> writer;
    public volatile Function<Asked, String> judge;

    /** Answers where things are, and which references to use. */
    public volatile Function<Asked, String> adviser = question -> "I cannot say.";

    /** The probability of each yes or no that is written, where log probabilities are asked for. */
    public volatile double certainty;

    public FakeLlm() {
        reset();
        on("POST /v1/chat/completions", this::openAi);
        on("POST /v1beta/models/[^:]*(seer|blind|writer):generateContent", this::gemini);
        answer("GET /v1/models", Map.of("data", List.of(Map.of("id", "chatty"))));
    }

    public void reset() {
        asked.clear();
        certainty = 1;
        ollama.reset();
        forgetRequests();
        writer = question -> prompt(question.input().lines().findFirst().orElseThrow() + ", cinematic lighting");
        judge = question -> verdict(question, line -> line.contains("Is any of this visible") ? "no" : "yes", 0);
    }

    public static String prompt(String text) {
        return Json.write(Map.of("language", "English", "prompt", text));
    }

    public static String verdict(Asked question, UnaryOperator<String> answer, int defects) {
        ObjectNode verdict = Json.object()
                .put("noise", defects)
                .put("grain", defects)
                .put("melting", defects)
                .put("jaggies", defects)
                .put("critique", "A stand-in's verdict.");
        ArrayNode answers = verdict.putArray("answers");
        question.input()
                .lines()
                .forEach(line -> answers.addObject().put("id", answers.size()).put("answer", answer.apply(line)));
        return verdict.toString();
    }

    public List<Asked> askedTo(String instructionsStart) {
        return asked.stream()
                .filter(question -> question.instructions().startsWith(instructionsStart))
                .toList();
    }

    private String answerOllama(JsonNode body) {
        JsonNode last = last(body.path("messages"));
        return answer(
                body.path("model").asText(),
                body.at("/messages/0/content").asText(),
                last.path("content").asText(),
                last.at("/images/0").asText());
    }

    private void openAi(Request request) throws IOException {
        JsonNode body = request.json();
        if (body.path("model").asText().matches(".*gpt-5.*|o\\d.*")
                && (body.has("max_tokens") || body.has("temperature"))) {
            String reason = body.has("max_tokens")
                    ? "Unsupported parameter: 'max_tokens' is not supported with this model. Use 'max_completion_tokens' instead."
                    : "Unsupported value: 'temperature' does not support this value with this model.";
            request.reply(400, Json.write(Map.of("error", Map.of("message", reason, "type", "invalid_request_error"))));
            return;
        }
        JsonNode last = last(body.path("messages")).path("content");
        String text = answer(
                body.path("model").asText(),
                body.at("/messages/0/content").asText(),
                last.isArray() ? last.at("/0/text").asText() : last.asText(),
                last.at("/1/image_url/url").asText().replaceFirst("^data:image/png;base64,", ""));
        Map<String, String> message = Map.of("role", "assistant", "content", text);
        if (body.path("stream").asBoolean()) {
            String chunk = Json.write(
                    Map.of("choices", List.of(Map.of("index", 0, "delta", message, "finish_reason", "stop"))));
            request.with("Content-Type", "text/event-stream")
                    .reply(200, ("data: " + chunk + "\n\ndata: [DONE]\n\n").getBytes(UTF_8));
        } else {
            request.reply(Map.of(
                    "choices",
                    List.of(Map.of(
                            "index",
                            0,
                            "message",
                            message,
                            "finish_reason",
                            "stop",
                            "logprobs",
                            body.path("logprobs").asBoolean() ? Map.of("content", logprobs(text)) : Map.of())),
                    "usage",
                    Map.of("prompt_tokens", 500, "completion_tokens", TOKENS)));
        }
    }

    private void gemini(Request request) throws IOException {
        if (request.header("x-goog-api-key") == null) {
            request.reply(403, "{\"error\": {\"message\": \"no key\"}}");
            return;
        }
        JsonNode body = request.json();
        String text = answer(
                request.line().replaceAll(".*/|:.*", ""),
                body.at("/systemInstruction/parts/0/text").asText(),
                last(body.path("contents")).at("/parts/0/text").asText(),
                last(body.path("contents")).at("/parts/1/inlineData/data").asText());
        request.reply(Map.of(
                "candidates",
                List.of(Map.of(
                        "content",
                        Map.of("role", "model", "parts", List.of(Map.of("text", text))),
                        "finishReason",
                        "STOP")),
                "usageMetadata",
                Map.of("promptTokenCount", 500, "candidatesTokenCount", TOKENS, "totalTokenCount", 500 + TOKENS)));
    }

    private String answer(String model, String instructions, String input, String png) {
        Asked question = new Asked(
                model,
                instructions,
                input,
                png.isEmpty() ? null : Pictures.decode(Base64.getDecoder().decode(png)));
        asked.add(question);
        if (instructions.startsWith("Answer with colour names")) {
            return model.startsWith("seer") ? stripes(question.picture()) : "red, green, blue, yellow";
        }
        if (instructions.startsWith("You prepare the check")) {
            return Json.write(Map.of(
                    "questions",
                    Stream.of(input.split("\\W+"))
                            .filter(word -> word.length() > 2)
                            .map(word -> Map.of("question", "Is there " + word + "?", "words", word, "parent", 0))
                            .toList()));
        }
        if (instructions.startsWith("You locate") || instructions.startsWith("You choose reference")) {
            return adviser.apply(question);
        }
        if (instructions.startsWith("You inspect")) {
            return question.picture() == null ? "I see no picture." : judge.apply(question);
        }
        return instructions.contains("prompt") ? writer.apply(question) : "Hello from the chat's own model.";
    }

    private JsonNode logprobs(String text) {
        ArrayNode tokens = Json.MAPPER.createArrayNode();
        for (String word : text.split("\\b", -1)) {
            boolean answer = word.matches("yes|no");
            ObjectNode token = tokens.addObject().put("token", word).put("logprob", answer ? Math.log(certainty) : 0);
            ArrayNode top = token.arrayNode().add(token.deepCopy());
            if (answer && certainty < 1) {
                top.addObject().put("token", word.equals("yes") ? "no" : "yes").put("logprob", Math.log(1 - certainty));
            }
            token.set("top_logprobs", top);
        }
        return tokens;
    }

    private static JsonNode last(JsonNode list) {
        return list.path(list.size() - 1);
    }

    private static String stripes(BufferedImage picture) {
        Map<String, Integer> colours = Map.of(
                "red", 0xFF0000, "green", 0x00A000, "blue", 0x0000FF, "yellow", 0xFFFF00, "black", 0, "white", 0xFFFFFF,
                "orange", 0xFF9000, "purple", 0x8000A0);
        return IntStream.range(0, 4)
                .map(stripe -> picture.getRGB((2 * stripe + 1) * picture.getWidth() / 8, 0))
                .mapToObj(pixel -> Collections.min(
                        colours.keySet(),
                        Comparator.comparingInt(name -> IntStream.of(0, 8, 16)
                                .map(shift -> Math.abs(((pixel >> shift) & 255) - ((colours.get(name) >> shift) & 255)))
                                .sum())))
                .collect(joining(", "));
    }
}
