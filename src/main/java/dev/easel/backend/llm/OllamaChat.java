package dev.easel.backend.llm;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.easel.backend.http.BackendClient;
import dev.easel.backend.http.Call;
import dev.easel.base.Cancellation;
import dev.easel.settings.valves.Backend;
import dev.langchain4j.model.ollama.OllamaChatModel;
import java.time.Duration;

/** Ollama's {@code /api/chat}.  */
record OllamaChat(BackendClient client, Backend backend, OllamaModel model, Duration limit) implements ChatApi {
    /** Ends a model that repeats itself. */
    private static final int TOKENS = 700;

    @Override
    public Completion complete(Query query, boolean think, Cancellation cancellation) {
        LangChainCall call = new LangChainCall(
                backend,
                (path, body) -> Ollama.json(
                        client.send(Call.post(backend, path, amended(body, query)), limit, cancellation),
                        model.name()));
        // No num_ctx: another value than the chat's would make Ollama load the model again.
        return call.send(
                OllamaChatModel.builder()
                        .httpClientBuilder(call)
                        .baseUrl(backend.url())
                        .modelName(model.name())
                        .think(think)
                        .temperature(query.temperature())
                        .numPredict(think || model.takesOnlyThinkLevels() ? THINKING_TOKENS : TOKENS)
                        .maxRetries(0)
                        .build(),
                query);
    }

    /** Nothing tells which models think although they are told not to, but their replies. */
    @Override
    public boolean needsToThink(Reply reply) {
        return model.thinks() && !model.takesOnlyThinkLevels() && (reply.text().isEmpty() || reply.cutOff());
    }

    /** LangChain4j has neither think levels nor probabilities. */
    private ObjectNode amended(ObjectNode request, Query query) {
        // Its empty list would replace the model's own stop words.
        request.withObject("/options").remove("stop");
        if (model.takesOnlyThinkLevels()) {
            request.put("think", "low");
        }
        return query.probabilities() ? request.put("logprobs", true).put("top_logprobs", Token.CANDIDATES) : request;
    }
}
