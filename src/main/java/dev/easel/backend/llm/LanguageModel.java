package dev.easel.backend.llm;

import static dev.easel.base.Text.quote;

import dev.easel.base.Cancellation;
import dev.easel.base.EaselException;
import dev.easel.base.Json;
import dev.easel.base.Text;
import dev.easel.settings.valves.Backend;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.jboss.logging.Logger;

/** One model at one provider, ready to be asked. Any thread may use it. */
public final class LanguageModel {
    private static final Logger LOG = Logger.getLogger(LanguageModel.class);

    private final LlmProvider provider;
    private final String name;
    private final Backend backend;
    private final ChatApi api;
    private final boolean automatic;
    private final Optional<Tariff> tariff;

    LanguageModel(
            LlmProvider provider,
            String name,
            Backend backend,
            ChatApi api,
            boolean automatic,
            Optional<Tariff> tariff) {
        this.tariff = tariff;
        this.provider = provider;
        this.name = name;
        this.backend = backend;
        this.api = api;
        this.automatic = automatic;
    }

    /** As {@code provider:model}. */
    public String id() {
        return provider.id() + ":" + name;
    }

    public String name() {
        return name;
    }

    Backend backend() {
        return backend;
    }

    /** Whether Easel chose it among Ollama's models, since neither a valve nor a chat named one that it can reach. */
    public boolean isAutomatic() {
        return automatic;
    }

    boolean isFree() {
        return tariff.isEmpty();
    }

    /** Whether it competes with the image engines for the GPU. */
    public boolean usesGpu() {
        return atOllama().filter(model -> !model.inCloud()).isPresent();
    }

    /** Whether it can see, where its server says so. */
    public Optional<Boolean> declaresVision() {
        return atOllama().flatMap(OllamaModel::sees);
    }

    private Optional<OllamaModel> atOllama() {
        return api instanceof OllamaChat chat ? Optional.of(chat.model()) : Optional.empty();
    }

    /** @throws EaselException when no reply comes */
    public Reply ask(Query query, Conversation conversation) {
        if (automatic) {
            conversation
                    .progress()
                    .warn("An admin can name the LLM with the `llm` valve. None is set, so Easel chose %s."
                            .formatted(quote(id())));
        }
        try {
            return answer(query, conversation);
        } catch (EaselException e) {
            if (query.probabilities() && Text.lower(e.getMessage()).contains("logprob")) {
                return ask(query.withProbabilities(false), conversation);
            }
            if (!isAboutTheRequest(e)) {
                throw e;
            }
            // Servers differ on schemas and system messages. A refused request costs nothing, so ask plainly.
            Reply reply = answer(query.plain(), conversation);
            conversation
                    .progress()
                    .warn("%s was asked again without Easel's schema and examples, so it may answer less well. %s"
                            .formatted(quote(id()), e.getMessage().replaceFirst("(?<=\\)\\.) [^()]*$", "")));
            return reply;
        }
    }

    private static boolean isAboutTheRequest(EaselException failure) {
        return failure.code().equals("refused")
                || (failure.code().equals("server_error")
                        && failure.getMessage().contains("response_format"));
    }

    private Reply answer(Query query, Conversation conversation) {
        Reply reply = complete(query, false, conversation);
        if (api.needsToThink(reply)) {
            conversation.progress().status("Waiting for %s to think".formatted(name));
            reply = complete(query, true, conversation);
        }
        if (reply.text().isEmpty() && reply.cutOff()) {
            throw EaselException.external(
                    "no_answer",
                    "%s was still thinking at its token limit, and gave no answer. Try again, or use a model that thinks less."
                            .formatted(quote(id())));
        }
        return reply;
    }

    private Reply complete(Query query, boolean think, Conversation conversation) {
        if (conversation.debug()) {
            LOG.infof("Asking %s: %s", id(), Json.write(List.of(query.instructions(), query.input())));
        }
        long start = System.nanoTime();
        Cancellation cancellation = conversation.progress().cancellation();
        cancellation.check();
        Supplier<Completion> call = () -> api.complete(query, think, cancellation);
        Completion completion =
                tariff.map(paid -> paid.pay(conversation.payer(), query, call)).orElseGet(call);
        conversation.count(completion.tokens(), System.nanoTime() - start);
        if (conversation.debug()) {
            LOG.infof("%s answered: %s", id(), Json.write(completion));
        }
        return completion.reply();
    }
}
