package dev.easel.job.filter;

import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.LoadingCache;
import dev.easel.backend.gpu.Permit;
import dev.easel.backend.gpu.Turns;
import dev.easel.backend.llm.Conversation;
import dev.easel.backend.llm.LanguageModel;
import dev.easel.backend.llm.LanguageModels;
import dev.easel.backend.llm.Query;
import dev.easel.base.Cancellation;
import dev.easel.base.EaselException;
import dev.easel.base.Json;
import dev.easel.base.Text;
import dev.easel.data.identity.Caller;
import dev.easel.settings.valves.FilterLevel;
import dev.easel.settings.valves.ValveFiles;
import dev.easel.settings.valves.Valves;
import dev.langchain4j.model.chat.request.json.JsonObjectSchema;
import jakarta.inject.Singleton;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Reads prompts for the filter: by the list of words, and by the LLM where there is one. */
@Singleton
final class PromptCheck {
    private static final String NONE = "none";
    private static final JsonObjectSchema SHAPE = JsonObjectSchema.builder()
            .addEnumProperty(
                    "reason",
                    Stream.concat(Stream.of(NONE), Stream.of(Objection.values()).map(Objection::id))
                            .toList())
            .required("reason")
            .build();

    private final LoadingCache<String, WordList> lists =
            Caffeine.newBuilder().maximumSize(1).build(WordList::new);
    private final LanguageModels models;
    private final Turns turns;
    private final ValveFiles files;

    PromptCheck(LanguageModels models, Turns turns, ValveFiles files) {
        this.models = models;
        this.turns = turns;
        this.files = files;
    }

    Optional<Objection> byWords(List<String> prompts, FilterLevel level) {
        WordList list = lists.get(files.text(WordList.FILE));
        return prompts.stream()
                .distinct()
                .flatMap(prompt -> list.objectionTo(prompt, level).stream())
                .findFirst();
    }

    /**
     * @param versions those of one prompt
     * @throws EaselException when there is an LLM, and it gives no verdict
     */
    Optional<Objection> byLlm(List<String> versions, Caller caller, Valves valves, Conversation conversation) {
        Cancellation cancellation = conversation.progress().cancellation();
        // The user chooses the chat's model, so that one comes last.
        Optional<LanguageModel> found = models.writer(valves, "", cancellation)
                .or(() -> models.writer(valves, caller.chatModel(), cancellation));
        if (found.isEmpty()) {
            models.requireOllamaIfSet(valves, cancellation);
            return Optional.empty();
        }
        LanguageModel model = found.get();
        try (Permit ignored = turns.toAsk(model, caller.user(), conversation.progress())) {
            conversation.progress().status("Checking the prompt");
            Query query = new Query(
                    files.text("instructions/filter.txt"),
                    Json.write(versions),
                    Optional.empty(),
                    Optional.of(SHAPE),
                    0);
            String reason = model.ask(query, conversation)
                    .objectWith("reason")
                    .map(verdict -> Json.text(verdict.path("reason")).strip())
                    .orElse("");
            if (reason.equalsIgnoreCase(NONE)) {
                return Optional.empty();
            }
            return Optional.of(Objection.named(reason)
                            .orElseThrow(() -> EaselException.external(
                                    "no_answer",
                                    "%s gave no verdict on the prompt.".formatted(Text.quote(model.id())))))
                    .filter(objection -> objection.holdsAt(FilterLevel.of(valves)));
        }
    }
}
