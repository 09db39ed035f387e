package dev.easel.backend.llm;

import dev.easel.backend.http.BackendClient;
import dev.easel.base.Cancellation;
import dev.easel.settings.valves.Backend;
import dev.langchain4j.model.chat.ChatModel;
import dev.langchain4j.model.googleai.GoogleAiGeminiChatModel;
import java.time.Duration;

/** Gemini's {@code generateContent}. Not all its models can stop thinking, so each gets room for it. */
record GeminiChat(BackendClient client, Backend backend, String model, Duration limit) implements ChatApi {
    @Override
    public Completion complete(Query query, boolean think, Cancellation cancellation) {
        LangChainCall call = new LangChainCall(client, backend, limit, cancellation);
        ChatModel gemini = GoogleAiGeminiChatModel.builder()
                .httpClientBuilder(call)
                .baseUrl(backend.url())
                .modelName(model.replaceFirst("^models/", ""))
                .temperature(query.temperature())
                .maxOutputTokens(THINKING_TOKENS)
                .maxRetries(0)
                .build();
        return call.send(gemini, query);
    }

    @Override
    public boolean needsToThink(Reply reply) {
        return false;
    }
}
