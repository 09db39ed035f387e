package dev.easel.job.audit;

import static java.util.stream.Collectors.joining;

import dev.easel.backend.llm.Conversation;
import dev.easel.backend.llm.LanguageModel;
import dev.easel.backend.llm.Query;
import dev.easel.base.EaselException;
import dev.easel.settings.valves.ValveFiles;
import jakarta.inject.Singleton;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/** Judges pictures by questions and answers, after TIFA (Hu et al., 2023) and DSG (Cho et al., 2023). */
@Singleton
public final class Auditor {
    private final ValveFiles files;

    public Auditor(ValveFiles files) {
        this.files = files;
    }

    /** Never fails: when the model derives nothing usable, the whole description is the one question, with a warning. */
    public List<Question> questions(String words, String exclusions, LanguageModel model, Conversation conversation) {
        List<Question> derived = List.of();
        String reason = "The LLM's questions were unusable.";
        try {
            Query query = new Query(
                    files.text("instructions/questions.txt"), words, Optional.empty(), Optional.of(Checklist.SHAPE), 0);
            derived = Checklist.derived(model.ask(query, conversation), words);
        } catch (EaselException e) {
            conversation.progress().cancellation().check();
            reason = e.getMessage();
        }
        if (derived.isEmpty()) {
            conversation
                    .progress()
                    .warn("The audit asks only about the description as a whole, and the exclusions. " + reason);
        }
        return Checklist.complete(derived, words, exclusions);
    }

    /** @throws EaselException when too little of the reply is readable */
    public Answers ask(byte[] file, List<Question> questions, LanguageModel viewer, Conversation conversation) {
        String numbered = IntStream.range(0, questions.size())
                .mapToObj(index -> (index + 1) + ". " + questions.get(index).text())
                .collect(joining("\n"));
        Query query = new Query(
                        files.text("instructions/audit.txt"),
                        numbered.isEmpty() ? "There are no questions." : numbered,
                        Optional.empty(),
                        Optional.of(VerdictReader.SHAPE),
                        0)
                .about(file)
                .withProbabilities(true);
        Answers answers = VerdictReader.read(viewer.ask(query, conversation), questions, viewer.id());
        if (!answers.unanswered().isEmpty()) {
            conversation
                    .progress()
                    .warn("The score leaves out what the vision model did not answer: "
                            + String.join(" ", answers.unanswered()));
        }
        return answers;
    }
}
