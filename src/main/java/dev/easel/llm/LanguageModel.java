package dev.easel.llm;

import static java.util.Objects.requireNonNullElse;

import dev.easel.http.Failures;
import dev.easel.support.EaselException;
import dev.easel.support.Json;
import dev.easel.support.Pictures;
import dev.easel.valves.Backend;
import dev.langchain4j.data.message.AiMessage;
import dev.langchain4j.data.message.ChatMessage;
import dev.langchain4j.data.message.Content;
import dev.langchain4j.data.message.ImageContent;
import dev.langchain4j.data.message.SystemMessage;
import dev.langchain4j.data.message.TextContent;
import dev.langchain4j.data.message.UserMessage;
import dev.langchain4j.exception.HttpException;
import dev.langchain4j.model.chat.ChatModel;
import dev.langchain4j.model.chat.request.ChatRequest;
import dev.langchain4j.model.chat.request.ResponseFormat;
import dev.langchain4j.model.chat.request.ResponseFormatType;
import dev.langchain4j.model.chat.request.json.JsonSchema;
import dev.langchain4j.model.chat.response.ChatResponse;
import dev.langchain4j.model.output.FinishReason;
import java.net.ConnectException;
import java.net.http.HttpConnectTimeoutException;
import java.net.http.HttpTimeoutException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeoutException;
import java.util.stream.Stream;
import org.jboss.logging.Logger;

/** One model at one provider, ready to be asked. Any thread may use it. */
public final class LanguageModel {
    private static final Logger LOG = Logger.getLogger(LanguageModel.class);

    private static final ExecutorService CALLS = Executors.newCachedThreadPool(work -> {
        Thread thread = new Thread(work, "llm-call");
        thread.setDaemon(true);
        return thread;
    });

    private final Provider provider;
    private final String name;
    private final Backend backend;
    private final Duration limit;

    LanguageModel(Provider provider, String name, Backend backend, Duration limit) {
        this.provider = provider;
        this.name = name;
        this.backend = backend;
        this.limit = limit;
    }

    /** As {@code provider:model}. */
    public String id() {
        return provider.id() + ":" + name;
    }

    String name() {
        return name;
    }

    Backend backend() {
        return backend;
    }

    /** Whether it competes with the image engines for the GPU. */
    public boolean usesGpu() {
        return provider == Provider.OLLAMA;
    }

    /** @throws EaselException when no reply comes */
    public Reply ask(Query query, Conversation conversation) {
        if (conversation.debug()) {
            LOG.infof("Asking %s: %s", id(), Json.write(List.of(query.instructions(), query.input())));
        }
        long start = System.nanoTime();
        ChatResponse response;
        try {
            response = conversation.progress().cancellation().waitFor(CALLS.submit(() -> chat(query)), limit);
        } catch (TimeoutException e) {
            throw Failures.stalled(backend, limit);
        } catch (ExecutionException e) {
            throw explain(e);
        }
        conversation.count(
                response.tokenUsage() == null ? null : response.tokenUsage().outputTokenCount(),
                System.nanoTime() - start);
        String text = requireNonNullElse(response.aiMessage().text(), "");
        if (conversation.debug()) {
            LOG.infof("%s answered: %s", id(), Json.write(text));
        }
        return Reply.of(text, response.finishReason() == FinishReason.LENGTH);
    }

    private ChatResponse chat(Query query) {
        List<Content> contents = new ArrayList<>(List.of(TextContent.from(query.input())));
        query.picture()
                .map(picture -> Pictures.base64Png(Pictures.fit(picture, Query.LONGEST_SIDE)))
                .or(query::base64Png)
                .ifPresent(png -> contents.add(ImageContent.from(png, "image/png", ImageContent.DetailLevel.AUTO)));
        ChatModel model = provider.connect(backend, name, limit);
        List<ChatMessage> messages = new ArrayList<>(List.of(SystemMessage.from(query.instructions())));
        query.examples()
                .forEach(example ->
                        messages.addAll(List.of(UserMessage.from(example.input()), AiMessage.from(example.reply()))));
        messages.add(UserMessage.from(contents));
        ChatRequest.Builder request = ChatRequest.builder()
                .messages(messages)
                .temperature(query.temperature())
                .maxOutputTokens(provider.tokenLimit());
        query.shape()
                .ifPresent(shape -> request.responseFormat(ResponseFormat.builder()
                        .type(ResponseFormatType.JSON)
                        .jsonSchema(JsonSchema.builder()
                                .name("reply")
                                .rootElement(shape)
                                .build())
                        .build()));
        try {
            return model.chat(request.build());
        } catch (RuntimeException e) {
            if (cause(e, HttpException.class)
                    .filter(LanguageModel::isAboutParameters)
                    .isEmpty()) {
                throw e;
            }
            // Servers differ on schemas, temperature and limits. A refused request costs nothing, so ask plainly.
            return model.chat(ChatRequest.builder()
                    .messages(UserMessage.from(Stream.concat(
                                    Stream.of(TextContent.from(query.instructions() + "\n\n" + query.input())),
                                    contents.stream().skip(1))
                            .toList()))
                    .build());
        }
    }

    private static boolean isAboutParameters(HttpException refusal) {
        return refusal.statusCode() == 400
                || refusal.statusCode() == 422
                || (refusal.statusCode() == 500
                        && String.valueOf(refusal.getMessage()).contains("response_format"));
    }

    private EaselException explain(Throwable failure) {
        return cause(failure, HttpException.class)
                .map(http -> Failures.ofStatus(backend, http.statusCode(), requireNonNullElse(http.getMessage(), "")))
                .or(() -> cause(failure, ConnectException.class).map(refused -> Failures.unreachable(backend, refused)))
                .or(() -> cause(failure, HttpConnectTimeoutException.class)
                        .map(silent -> Failures.unreachable(backend, silent)))
                .or(() -> cause(failure, HttpTimeoutException.class).map(slow -> Failures.stalled(backend, limit)))
                .orElseGet(() -> EaselException.external(
                        "bad_reply",
                        "%s gave no readable reply. Check `%s` and the model's name."
                                .formatted(
                                        backend.service().title(),
                                        backend.service().urlValve().name())));
    }

    private static <T> Optional<T> cause(Throwable failure, Class<T> type) {
        return Stream.iterate(failure, Objects::nonNull, Throwable::getCause)
                .filter(type::isInstance)
                .map(type::cast)
                .findFirst();
    }
}
