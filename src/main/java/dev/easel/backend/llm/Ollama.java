package dev.easel.backend.llm;

import static dev.easel.base.Text.quote;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.backend.http.Answer;
import dev.easel.backend.http.BackendClient;
import dev.easel.backend.http.Call;
import dev.easel.base.Cancellation;
import dev.easel.base.EaselException;
import dev.easel.base.Json;
import dev.easel.settings.valves.Backend;
import jakarta.inject.Singleton;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Ollama's management routes: which models it has, which are loaded, and unloading them. */
@Singleton
public final class Ollama {

    private final BackendClient client;

    public Ollama(BackendClient client) {
        this.client = client;
    }

    /** Empty when Ollama does not have the model. */
    Optional<OllamaModel> show(Backend backend, String model, Cancellation cancellation) {
        Answer answer = client.send(
                Call.post(backend, "/api/show", Json.object().put("model", model)), BackendClient.BRIEF, cancellation);
        return answer.status() == 404 && answer.anyJson().path("error").isTextual()
                ? Optional.empty()
                : Optional.of(OllamaModel.read(model, json(answer, model)));
    }

    /** Without their capabilities, where Ollama is too old to list them. */
    List<OllamaModel> installed(Backend backend, Cancellation cancellation) {
        return list(backend, "/api/tags", cancellation)
                .map(model -> OllamaModel.read(nameOf(model), model))
                .toList();
    }

    List<LlmServer.Loaded> loaded(Backend backend, Cancellation cancellation) {
        return list(backend, "/api/ps", cancellation)
                .map(model -> new LlmServer.Loaded(
                        nameOf(model),
                        model.path("size").asLong(),
                        model.path("size_vram").asLong()))
                .toList();
    }

    public LlmServer at(Backend backend) {
        return new LlmServer() {
            @Override
            public String title() {
                return backend.service().title();
            }

            @Override
            public boolean isExpected() {
                return backend.configured();
            }

            @Override
            public boolean isSameModel(String name, String other) {
                return OllamaModel.sameName(name, other);
            }

            @Override
            public List<Loaded> loaded(Cancellation cancellation) {
                return Ollama.this.loaded(backend, cancellation);
            }

            @Override
            public Optional<Long> sizeOf(String name, Cancellation cancellation) {
                return installed(backend, cancellation).stream()
                        .filter(model -> model.isNamed(name))
                        .map(OllamaModel::size)
                        .findFirst();
            }

            @Override
            public void unload(String model, Cancellation cancellation) {
                JsonNode body = Json.object().put("model", model).put("keep_alive", 0);
                Answer answer =
                        client.send(Call.post(backend, "/api/generate", body), BackendClient.BRIEF, cancellation);
                // A model that was deleted while it was loaded is not found, which must not spare the others.
                if (answer.status() != 404) {
                    answer.bytes();
                }
            }
        };
    }

    private Stream<JsonNode> list(Backend backend, String path, Cancellation cancellation) {
        return Json.items(client.send(Call.get(backend, path), BackendClient.BRIEF, cancellation)
                .json()
                .path("models"));
    }

    private static String nameOf(JsonNode model) {
        return model.path("name").asText(model.path("model").asText());
    }

    static EaselException missing(String model) {
        return EaselException.external(
                "not_there", "Ollama has no model %s. Run %s.".formatted(quote(model), quote("ollama pull " + model)));
    }

    /** The answer to a call about a model. Ollama has no key, so its own 401 and 403 are about its cloud. */
    static JsonNode json(Answer answer, String model) {
        String error = Json.text(answer.anyJson().path("error"));
        if (answer.status() == 401 && error.equalsIgnoreCase("unauthorized")) {
            throw EaselException.external(
                    "bad_key",
                    "%s runs in Ollama's cloud, and Ollama is not signed in. Run `ollama signin`."
                            .formatted(quote(model)));
        }
        if (answer.status() == 403 && error.contains("cloud is disabled")) {
            throw EaselException.external(
                    "bad_key",
                    "%s runs in Ollama's cloud, which is switched off there. Choose a local model, or unset `OLLAMA_NO_CLOUD`."
                            .formatted(quote(model)));
        }
        return answer.json();
    }
}
