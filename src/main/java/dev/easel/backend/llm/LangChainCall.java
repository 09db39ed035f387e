package dev.easel.backend.llm;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.easel.backend.http.BackendClient;
import dev.easel.backend.http.Call;
import dev.easel.base.Cancellation;
import dev.easel.base.EaselException;
import dev.easel.base.Json;
import dev.easel.base.Tokens;
import dev.easel.settings.valves.Backend;
import dev.langchain4j.data.message.AiMessage;
import dev.langchain4j.data.message.ChatMessage;
import dev.langchain4j.data.message.Content;
import dev.langchain4j.data.message.ImageContent;
import dev.langchain4j.data.message.SystemMessage;
import dev.langchain4j.data.message.TextContent;
import dev.langchain4j.data.message.UserMessage;
import dev.langchain4j.http.client.HttpClient;
import dev.langchain4j.http.client.HttpClientBuilder;
import dev.langchain4j.http.client.HttpRequest;
import dev.langchain4j.http.client.SuccessfulHttpResponse;
import dev.langchain4j.http.client.sse.ServerSentEventListener;
import dev.langchain4j.http.client.sse.ServerSentEventParser;
import dev.langchain4j.model.chat.ChatModel;
import dev.langchain4j.model.chat.request.ChatRequest;
import dev.langchain4j.model.chat.request.ResponseFormat;
import dev.langchain4j.model.chat.request.ResponseFormatType;
import dev.langchain4j.model.chat.request.json.JsonSchema;
import dev.langchain4j.model.chat.response.ChatResponse;
import dev.langchain4j.model.output.FinishReason;
import dev.langchain4j.model.output.TokenUsage;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One query through LangChain4j, and the HTTP client that it gets for that. The key, the time limit, cancellation and errors are
 * then those of any other call.
 */
final class LangChainCall implements HttpClientBuilder, HttpClient {
    private final Backend backend;
    private final BiFunction<String, ObjectNode, JsonNode> post;
    private JsonNode reply = Json.object();

    /** @param post from a path and a body to the reply. It may add to the body what LangChain4j lacks */
    LangChainCall(Backend backend, BiFunction<String, ObjectNode, JsonNode> post) {
        this.backend = backend;
        this.post = post;
    }

    LangChainCall(BackendClient client, Backend backend, Duration limit, Cancellation cancellation) {
        this(
                backend,
                (path, body) -> client.send(Call.post(backend, path, body), limit, cancellation)
                        .json());
    }

    /**
     * @param model built with this as its client, and with no retries
     * @throws EaselException when no reply comes
     */
    Completion send(ChatModel model, Query query) {
        ChatResponse response;
        try {
            response = model.chat(request(query));
        } catch (EaselException e) {
            throw e;
        } catch (RuntimeException e) {
            throw EaselException.external(
                    "bad_reply",
                    "%s gave no readable reply. Check `%s` and the model's name."
                            .formatted(
                                    backend.service().title(),
                                    backend.service().urlValve().name()));
        }
        // LangChain4j reads no probabilities, and only one of the servers' three names for thinking.
        JsonNode choice = reply.has("choices") ? reply.at("/choices/0") : reply;
        JsonNode logprobs = choice.path("logprobs");
        TokenUsage usage = requireNonNullElse(response.tokenUsage(), new TokenUsage());
        return new Completion(
                requireNonNullElse(response.aiMessage().text(), ""),
                Stream.of("reasoning_content", "reasoning", "thinking")
                        .map(name -> Json.text(choice.path("message").path(name)))
                        .filter(text -> !text.isEmpty())
                        .findFirst()
                        .orElse(""),
                response.finishReason() == FinishReason.LENGTH,
                usage.outputTokenCount(),
                used(usage),
                Token.read(logprobs.isArray() ? logprobs : logprobs.path("content")));
    }

    /** Gemini bills thinking as output, but has it only in the total. */
    private static Tokens used(TokenUsage usage) {
        long input = requireNonNullElse(usage.inputTokenCount(), 0);
        long output = requireNonNullElse(usage.outputTokenCount(), 0);
        return Tokens.ofText(input, Math.max(output, requireNonNullElse(usage.totalTokenCount(), 0) - input));
    }

    private static ChatRequest request(Query query) {
        List<ChatMessage> messages = new ArrayList<>();
        if (!query.instructions().isEmpty()) {
            messages.add(SystemMessage.from(query.instructions()));
        }
        for (Query.Example example : query.examples()) {
            messages.add(UserMessage.from(example.input()));
            messages.add(AiMessage.from(example.reply()));
        }
        List<Content> question = new ArrayList<>(List.of(TextContent.from(query.input())));
        query.encodedPicture()
                .ifPresent(png -> question.add(ImageContent.from(png, "image/png", ImageContent.DetailLevel.AUTO)));
        messages.add(UserMessage.from(question));
        ChatRequest.Builder request = ChatRequest.builder().messages(messages);
        query.shape()
                .map(shape ->
                        JsonSchema.builder().name("reply").rootElement(shape).build())
                .ifPresent(schema -> request.responseFormat(ResponseFormat.builder()
                        .type(ResponseFormatType.JSON)
                        .jsonSchema(schema)
                        .build()));
        return request.build();
    }

    @Override
    public SuccessfulHttpResponse execute(HttpRequest request) {
        reply = post.apply(request.url().substring(backend.url().length()), (ObjectNode) Json.parse(request.body()));
        return SuccessfulHttpResponse.builder()
                .statusCode(200)
                .body(reply.toString())
                .build();
    }

    @Override
    public void execute(HttpRequest request, ServerSentEventParser parser, ServerSentEventListener listener) {
        throw new UnsupportedOperationException("Easel asks for whole replies");
    }

    @Override
    public HttpClient build() {
        return this;
    }

    @Override
    public @Nullable Duration connectTimeout() {
        return null;
    }

    @Override
    public HttpClientBuilder connectTimeout(Duration ignored) {
        return this;
    }

    @Override
    public @Nullable Duration readTimeout() {
        return null;
    }

    @Override
    public HttpClientBuilder readTimeout(Duration ignored) {
        return this;
    }
}
