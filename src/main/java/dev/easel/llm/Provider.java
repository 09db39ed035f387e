package dev.easel.llm;

import dev.easel.support.Text;
import dev.easel.valves.Backend;
import dev.easel.valves.Valve;
import dev.easel.valves.Valves;
import dev.langchain4j.http.client.HttpClientBuilder;
import dev.langchain4j.http.client.jdk.JdkHttpClient;
import dev.langchain4j.http.client.jdk.JdkHttpClientBuilder;
import dev.langchain4j.model.chat.ChatModel;
import dev.langchain4j.model.googleai.GoogleAiGeminiChatModel;
import dev.langchain4j.model.ollama.OllamaChatModel;
import dev.langchain4j.model.openai.OpenAiChatModel;
import java.net.http.HttpClient;
import java.time.Duration;

/** The kinds of LLM server. */
enum Provider {
    OLLAMA,
    OPENAI,
    GEMINI;

    /** Each of Java's HTTP clients has a thread and a pool of its own, so all calls share one. */
    private static final HttpClientBuilder SHARED = new JdkHttpClientBuilder() {
        private final JdkHttpClient client = new JdkHttpClientBuilder()
                // Python's servers misread a request that offers to upgrade to HTTP/2.
                .httpClientBuilder(HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1))
                .connectTimeout(Duration.ofSeconds(10))
                .build();

        @Override
        public JdkHttpClient build() {
            return client;
        }
    };

    String id() {
        return Text.lower(name());
    }

    Backend.Service service(Valves valves) {
        return switch (this) {
            case OLLAMA -> Backend.Service.OLLAMA;
            case OPENAI ->
                valves.find(Valve.OPENAI_LLM_URL).isPresent() ? Backend.Service.OPENAI_LLM : Backend.Service.OPENAI;
            case GEMINI -> Backend.Service.GEMINI;
        };
    }

    /** Ends a model that repeats itself. Where thinking cannot be switched off, it counts against the limit. */
    int tokenLimit() {
        return switch (this) {
            case OLLAMA -> 700;
            case OPENAI -> 1000;
            case GEMINI -> 4000;
        };
    }

    ChatModel connect(Backend backend, String model, Duration limit) {
        return switch (this) {
            case OLLAMA ->
                OllamaChatModel.builder()
                        .httpClientBuilder(SHARED)
                        .baseUrl(backend.url())
                        .modelName(model)
                        .think(false)
                        .timeout(limit)
                        .maxRetries(0)
                        .build();
            case OPENAI ->
                OpenAiChatModel.builder()
                        .httpClientBuilder(SHARED)
                        .baseUrl(backend.url())
                        .modelName(model)
                        .apiKey(backend.key().orElse(null))
                        .strictJsonSchema(true)
                        .timeout(limit)
                        .maxRetries(0)
                        .build();
            case GEMINI ->
                GoogleAiGeminiChatModel.builder()
                        .httpClientBuilder(SHARED)
                        .baseUrl(backend.url())
                        .modelName(model.replaceFirst("^models/", ""))
                        .apiKey(backend.key().orElse(null))
                        .timeout(limit)
                        .maxRetries(0)
                        .build();
        };
    }
}
