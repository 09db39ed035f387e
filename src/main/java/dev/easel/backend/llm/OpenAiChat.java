package dev.easel.backend.llm;

import dev.easel.backend.http.BackendClient;
import dev.easel.base.Cancellation;
import dev.easel.base.EaselException;
import dev.easel.settings.valves.Backend;
import dev.langchain4j.model.chat.ChatModel;
import dev.langchain4j.model.openai.OpenAiChatModel;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;

/** OpenAI's {@code /chat/completions}, and the servers that copy it. */
final class OpenAiChat implements ChatApi {
    /** Ends a model that repeats itself. */
    private static final int TOKENS = 1000;

    private final BackendClient client;
    private final Backend backend;
    private final String model;
    private final Duration limit;
    private volatile Parameters parameters;

    /** Which parameters a model takes. Its name gives the first guess, and a refusal corrects that. */
    private enum Parameters {
        /** {@code max_tokens} and a temperature. Many compatible servers ignore the newer field. */
        CLASSIC,
        /** {@code max_completion_tokens} and a low effort, for GPT-5 and later and the o series. */
        REASONING,
        /** {@code max_completion_tokens} alone. */
        LIMIT_ONLY;

        Optional<Parameters> after(EaselException refusal) {
            String reason = refusal.code().equals("refused") ? refusal.getMessage() : "";
            if (this == CLASSIC && (reason.contains("max_completion_tokens") || reason.contains("temperature"))) {
                return Optional.of(REASONING);
            }
            return this == REASONING && reason.contains("reasoning") ? Optional.of(LIMIT_ONLY) : Optional.empty();
        }
    }

    OpenAiChat(BackendClient client, Backend backend, String model, Duration limit) {
        this.client = client;
        this.backend = backend;
        this.model = model;
        this.limit = limit;
        parameters = model.matches("(.*/)?(gpt-[5-9]|o[1-9]).*") ? Parameters.REASONING : Parameters.CLASSIC;
    }

    @Override
    public Completion complete(Query query, boolean think, Cancellation cancellation) {
        while (true) {
            Parameters tried = parameters;
            try {
                LangChainCall call = new LangChainCall(client, backend, limit, cancellation);
                return call.send(connect(call, tried, query, think), query);
            } catch (EaselException e) {
                parameters = tried.after(e).orElseThrow(() -> e);
            }
        }
    }

    @Override
    public boolean needsToThink(Reply reply) {
        return parameters == Parameters.CLASSIC && reply.text().isEmpty() && reply.cutOff();
    }

    private ChatModel connect(LangChainCall call, Parameters chosen, Query query, boolean think) {
        OpenAiChatModel.OpenAiChatModelBuilder builder = OpenAiChatModel.builder()
                .httpClientBuilder(call)
                .baseUrl(backend.url())
                .modelName(model)
                .strictJsonSchema(true)
                .maxRetries(0);
        return switch (chosen) {
            case CLASSIC ->
                builder.maxTokens(think ? THINKING_TOKENS : TOKENS)
                        .temperature(query.temperature())
                        .customParameters(
                                query.probabilities()
                                        ? Map.of("logprobs", true, "top_logprobs", Token.CANDIDATES)
                                        : Map.of())
                        .build();
            case REASONING ->
                builder.maxCompletionTokens(THINKING_TOKENS)
                        .reasoningEffort("low")
                        .build();
            case LIMIT_ONLY -> builder.maxCompletionTokens(THINKING_TOKENS).build();
        };
    }
}
