package dev.easel.backend.llm;

import static dev.easel.base.Text.quote;

import dev.easel.backend.http.BackendClient;
import dev.easel.backend.http.Call;
import dev.easel.base.Cancellation;
import dev.easel.base.EaselException;
import dev.easel.base.Json;
import dev.easel.base.home.Environment;
import dev.easel.settings.valves.Backend;
import dev.easel.settings.valves.Valve;
import dev.easel.settings.valves.Valves;
import jakarta.inject.Singleton;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Finds the models that write prompts and audit pictures. */
@Singleton
public final class LanguageModels {
    private final Environment environment;
    private final BackendClient client;
    private final Ollama ollama;
    private final Tariffs tariffs;

    public LanguageModels(Environment environment, BackendClient client, Ollama ollama, Tariffs tariffs) {
        this.tariffs = tariffs;
        this.environment = environment;
        this.client = client;
        this.ollama = ollama;
    }

    /**
     * The {@code llm} valve's model, else the chat's own if one of Easel's back ends serves it for free, else one that Ollama
     * runs itself.
     *
     * @param chatModel empty when the request came from no chat
     * @throws EaselException when the valve's model cannot be had
     */
    public Optional<LanguageModel> writer(Valves valves, String chatModel, Cancellation cancellation) {
        return writer(valves, chatModel, cancellation, advice -> {});
    }

    /** @param advice is told how to get one, if there is none */
    public Optional<LanguageModel> writer(
            Valves valves, String chatModel, Cancellation cancellation, Consumer<String> advice) {
        List<OllamaModel> installed = new ArrayList<>();
        Optional<LanguageModel> found = valves.find(Valve.LLM)
                .map(id -> named(id, valves, cancellation))
                .or(() -> ofChat(chatModel, valves, cancellation).filter(LanguageModel::isFree))
                .or(() -> automatic(valves, installed, cancellation));
        if (found.isEmpty()) {
            advice.accept(
                    OllamaModelChoice.passedOver(installed)
                            + "An admin can run `ollama pull gemma3:4b`, or name a model with the `llm` valve, as in `EASEL_LLM=ollama:gemma3:4b`.");
        }
        return found;
    }

    /** @throws EaselException when an Ollama is set and is down, so that to find no {@link #writer} proves nothing */
    public void requireOllamaIfSet(Valves valves, Cancellation cancellation) {
        Backend.find(Backend.Service.OLLAMA, valves, environment)
                .filter(Backend::configured)
                .ifPresent(backend -> OllamaModelChoice.choose(ollama, backend, any -> true, cancellation)
                        .ifPresent(model -> {
                            throw EaselException.external("no_answer", "Ollama did not answer at first.");
                        }));
    }

    /**
     * The {@code vision_llm} valve's model, else the {@link #writer}, else, if that is known not to see, one of Ollama's
     * that does. It may still be one that cannot see.
     */
    public Optional<LanguageModel> viewer(Valves valves, String chatModel, Cancellation cancellation) {
        return valves.find(Valve.VISION_LLM)
                .map(id -> named(id, valves, cancellation))
                .or(() -> writer(valves, chatModel, cancellation)
                        .map(writer -> writer.declaresVision().orElse(true)
                                ? writer
                                : spareViewer(valves, cancellation).orElse(writer)));
    }

    /** One of Ollama's models that says it can see, unless an admin has named the vision model. */
    public Optional<LanguageModel> spareViewer(Valves valves, Cancellation cancellation) {
        return valves.find(Valve.VISION_LLM).isPresent()
                ? Optional.empty()
                : atOllama(
                        valves,
                        cancellation,
                        backend -> OllamaModelChoice.choose(
                                        ollama, backend, model -> model.sees().orElse(false), cancellation)
                                .map(model -> chosen(model, backend, valves, false)));
    }

    /** Why the model may not work, if its server does not show it. Nothing is generated. */
    public Optional<String> doubtAbout(LanguageModel model) {
        return lists(LlmProvider.of(model.id()), model.backend(), model.name(), new Cancellation())
                ? Optional.empty()
                : Optional.of("%s does not list %s. Check the name and the key."
                        .formatted(model.backend().service().title(), quote(model.name())));
    }

    /** The chat's model at the first of Easel's back ends that serves it. */
    Optional<LanguageModel> ofChat(String name, Valves valves, Cancellation cancellation) {
        if (name.isEmpty()) {
            return Optional.empty();
        }
        return Stream.of(LlmProvider.values())
                .flatMap(provider -> Backend.find(provider.service(valves), valves, environment)
                        .filter(backend ->
                                backend.configured() || backend.key().isPresent() || provider == LlmProvider.OLLAMA)
                        .filter(backend -> lists(provider, backend, name, cancellation))
                        .flatMap(backend ->
                                unlessDown(cancellation, () -> connect(provider, name, backend, valves, cancellation)))
                        .stream())
                .findFirst();
    }

    private LanguageModel named(String id, Valves valves, Cancellation cancellation) {
        LlmProvider provider = LlmProvider.of(id);
        String name = nameIn(id);
        Backend backend = Backend.require(provider.service(valves), valves, environment);
        return connect(provider, name, backend, valves, cancellation).orElseThrow(() -> Ollama.missing(name));
    }

    /** A vision model at Ollama is loaded for the audit anyway, so it writes too. What Ollama lists is added to {@code installed}. */
    private Optional<LanguageModel> automatic(Valves valves, List<OllamaModel> installed, Cancellation cancellation) {
        return atOllama(
                valves,
                cancellation,
                backend -> valves.find(Valve.VISION_LLM)
                        .filter(id -> LlmProvider.of(id) == LlmProvider.OLLAMA)
                        .flatMap(id -> ollama.show(backend, nameIn(id), cancellation))
                        .filter(model -> !model.inCloud())
                        .or(() -> {
                            installed.addAll(ollama.installed(backend, cancellation));
                            return OllamaModelChoice.choose(installed, ollama, backend, any -> true, cancellation);
                        })
                        .map(model -> chosen(model, backend, valves, true)));
    }

    private LanguageModel chosen(OllamaModel model, Backend backend, Valves valves, boolean announced) {
        return new LanguageModel(
                LlmProvider.OLLAMA,
                model.name(),
                backend,
                new OllamaChat(client, backend, model, timeLimit(valves)),
                announced,
                Optional.empty());
    }

    private <T> Optional<T> atOllama(Valves valves, Cancellation cancellation, Function<Backend, Optional<T>> search) {
        return unlessDown(
                cancellation,
                () -> Backend.find(Backend.Service.OLLAMA, valves, environment).flatMap(search));
    }

    /** Empty when Ollama does not have the model. The other servers are not asked. */
    private Optional<LanguageModel> connect(
            LlmProvider provider, String name, Backend backend, Valves valves, Cancellation cancellation) {
        Duration limit = timeLimit(valves);
        Optional<ChatApi> api = switch (provider) {
            case OLLAMA ->
                ollama.show(backend, name, cancellation).map(model -> new OllamaChat(client, backend, model, limit));
            case OPENAI -> Optional.of(new OpenAiChat(client, backend, name, limit));
            case GEMINI -> Optional.of(new GeminiChat(client, backend, name, limit));
        };
        return api.map(found -> new LanguageModel(
                provider,
                name,
                backend,
                found,
                false,
                tariffs.of(provider, name, backend, found, valves, cancellation)));
    }

    /** Ollama is asked when its model is connected to. */
    private boolean lists(LlmProvider provider, Backend backend, String name, Cancellation cancellation) {
        try {
            return switch (provider) {
                case OLLAMA -> true;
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
            cancellation.check();
            return false;
        }
    }

    /** Nobody named this server's model, so its failure is no error. The reply will say which LLM was found, if any. */
    private static <T> Optional<T> unlessDown(Cancellation cancellation, Supplier<Optional<T>> search) {
        try {
            return search.get();
        } catch (EaselException e) {
            cancellation.check();
            return Optional.empty();
        }
    }

    private static String nameIn(String id) {
        return id.substring(id.indexOf(':') + 1);
    }

    private static Duration timeLimit(Valves valves) {
        return Duration.ofSeconds(valves.get(Valve.GENERATION_TIMEOUT));
    }
}
