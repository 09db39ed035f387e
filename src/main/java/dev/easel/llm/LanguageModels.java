package dev.easel.llm;

import static dev.easel.support.Text.quote;

import dev.easel.home.Environment;
import dev.easel.http.BackendClient;
import dev.easel.http.Call;
import dev.easel.support.Cancellation;
import dev.easel.support.EaselException;
import dev.easel.support.Json;
import dev.easel.valves.Backend;
import dev.easel.valves.Valve;
import dev.easel.valves.Valves;
import jakarta.inject.Singleton;
import java.time.Duration;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;

/** Finds the models that write prompts and audit pictures. */
@Singleton
public final class LanguageModels {
    private final Environment environment;
    private final BackendClient client;
    private final Ollama ollama;

    public LanguageModels(Environment environment, BackendClient client, Ollama ollama) {
        this.environment = environment;
        this.client = client;
        this.ollama = ollama;
    }

    /**
     * The {@code llm} valve's model, else the chat's own if one of Easel's back ends serves it.
     *
     * @param chatModel empty when the request came from no chat
     * @throws EaselException when the valve's provider has no address or key
     */
    public Optional<LanguageModel> writer(Valves valves, String chatModel, Cancellation cancellation) {
        return valves.find(Valve.LLM)
                .map(id -> named(id, valves))
                .or(() -> chatModel.isEmpty() ? Optional.empty() : serving(chatModel, valves, cancellation));
    }

    /** The {@code vision_llm} valve's model. */
    public Optional<LanguageModel> viewer(Valves valves) {
        return valves.find(Valve.VISION_LLM).map(id -> named(id, valves));
    }

    /** Why the model may not work, if its server does not show it. Nothing is generated. */
    public Optional<String> doubtAbout(LanguageModel model) {
        if (model.usesGpu()) {
            return ollama.show(model.backend(), model.name(), new Cancellation())
                            .isPresent()
                    ? Optional.empty()
                    : Optional.of("Ollama has no model %s. Run %s."
                            .formatted(quote(model.name()), quote("ollama pull " + model.name())));
        }
        return serves(providerOf(model.id()), model.backend(), model.name(), new Cancellation())
                ? Optional.empty()
                : Optional.of("%s does not list %s. Check the name and the key."
                        .formatted(model.backend().service().title(), quote(model.name())));
    }

    private static Provider providerOf(String id) {
        return Provider.valueOf(id.substring(0, id.indexOf(':')).toUpperCase(Locale.ROOT));
    }

    private LanguageModel named(String id, Valves valves) {
        Provider provider = providerOf(id);
        return model(
                provider,
                id.substring(id.indexOf(':') + 1),
                Backend.require(provider.service(valves), valves, environment),
                valves);
    }

    private static LanguageModel model(Provider provider, String name, Backend backend, Valves valves) {
        return new LanguageModel(provider, name, backend, Duration.ofSeconds(valves.get(Valve.GENERATION_TIMEOUT)));
    }

    private Optional<LanguageModel> serving(String name, Valves valves, Cancellation cancellation) {
        return Stream.of(Provider.values())
                .flatMap(provider -> Backend.find(provider.service(valves), valves, environment)
                        .filter(backend ->
                                backend.configured() || backend.key().isPresent() || provider == Provider.OLLAMA)
                        .filter(backend -> serves(provider, backend, name, cancellation))
                        .map(backend -> model(provider, name, backend, valves))
                        .stream())
                .findFirst();
    }

    private boolean serves(Provider provider, Backend backend, String name, Cancellation cancellation) {
        try {
            return switch (provider) {
                case OLLAMA -> ollama.show(backend, name, cancellation).isPresent();
                case OPENAI ->
                    Json.items(client.send(Call.get(backend, "/models"), BackendClient.BRIEF, cancellation)
                                    .json()
                                    .path("data"))
                            .anyMatch(model -> model.path("id").asText().equals(name));
                case GEMINI ->
                    name.matches("(models/)?gemm?[\\w.-]+")
                            && client.send(
                                            Call.get(backend, "/models/" + name.replaceFirst("^models/", "")),
                                            BackendClient.BRIEF,
                                            cancellation)
                                    .succeeded();
            };
        } catch (EaselException e) {
            // The reply will say that no LLM was found.
            cancellation.check();
            return false;
        }
    }
}
