package dev.easel.llm;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.http.Answer;
import dev.easel.http.BackendClient;
import dev.easel.http.Call;
import dev.easel.support.Cancellation;
import dev.easel.support.Json;
import dev.easel.valves.Backend;
import jakarta.inject.Singleton;
import java.util.List;
import java.util.Optional;

/** Ollama's management routes, which LangChain4j does not cover. */
@Singleton
public final class Ollama {
    private final BackendClient client;

    public Ollama(BackendClient client) {
        this.client = client;
    }

    /** What {@code /api/show} says of the model; empty when Ollama does not have it. */
    Optional<JsonNode> show(Backend backend, String model, Cancellation cancellation) {
        Answer answer = client.send(
                Call.post(backend, "/api/show", Json.object().put("model", model)), BackendClient.BRIEF, cancellation);
        return answer.status() == 404 ? Optional.empty() : Optional.of(answer.json());
    }

    List<String> loaded(Backend backend, Cancellation cancellation) {
        JsonNode running = client.send(Call.get(backend, "/api/ps"), BackendClient.BRIEF, cancellation)
                .json();
        return Json.items(running.path("models"))
                .map(model -> model.path("name").asText(model.path("model").asText()))
                .toList();
    }

    /** Ollama answers before the memory is free. */
    void askToUnload(Backend backend, String model, Cancellation cancellation) {
        client.send(
                        Call.post(
                                backend,
                                "/api/generate",
                                Json.object().put("model", model).put("keep_alive", 0)),
                        BackendClient.BRIEF,
                        cancellation)
                .bytes();
    }

    static boolean sameModel(String first, String second) {
        return first.replaceFirst(":latest$", "").equalsIgnoreCase(second.replaceFirst(":latest$", ""));
    }
}
