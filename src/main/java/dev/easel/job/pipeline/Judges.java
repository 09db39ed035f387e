package dev.easel.job.pipeline;

import static dev.easel.base.Text.quote;

import dev.easel.backend.gpu.Permit;
import dev.easel.backend.gpu.Turns;
import dev.easel.backend.llm.Conversation;
import dev.easel.backend.llm.LanguageModel;
import dev.easel.backend.llm.LanguageModels;
import dev.easel.backend.llm.VisionSupport;
import dev.easel.base.EaselException;
import dev.easel.base.Hashes;
import dev.easel.base.Progress;
import dev.easel.data.identity.Caller;
import dev.easel.job.audit.Answers;
import dev.easel.job.audit.Auditor;
import dev.easel.job.audit.Question;
import dev.easel.job.audit.Rater;
import dev.easel.job.audit.Rater.Subject;
import dev.easel.job.audit.Ratings;
import dev.easel.job.audit.Scoring;
import dev.easel.job.audit.Verdict;
import dev.easel.job.event.JobReporter;
import dev.easel.job.queue.Lease;
import dev.easel.settings.valves.Valve;
import dev.easel.settings.valves.Valves;
import jakarta.inject.Singleton;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;

/** The embedded judge and the vision model together. Each stands in for the other, and the reply says when it had to. */
@Singleton
record Judges(LanguageModels models, VisionSupport vision, Auditor auditor, Rater rater, Turns turns) {
    private static final String SET_ONE =
            "An admin sets a vision model with the `vision_llm` valve, as in `EASEL_VISION_LLM=ollama:gemma3:4b`.";

    Panel forJob(Caller caller, Valves valves, Lease lease, JobReporter reporter, Conversation conversation) {
        return new Panel(caller, valves, lease, reporter, conversation);
    }

    /** The judges of one job. All pictures of a subject get the same questions, so a rewrite cannot drop one. */
    final class Panel {
        private final String user;
        private final Valves valves;
        private final Lease lease;
        private final JobReporter reporter;
        private final Conversation conversation;
        private Optional<LanguageModel> viewer = Optional.empty();
        private EaselException absence = EaselException.external("no_vision", "no vision model is set. " + SET_ONE);

        private Panel(Caller caller, Valves valves, Lease lease, JobReporter reporter, Conversation conversation) {
            user = caller.user();
            this.valves = valves;
            this.lease = lease;
            this.reporter = reporter;
            this.conversation = conversation;
            try {
                viewer = models.viewer(valves, caller.chatModel(), reporter.cancellation());
            } catch (EaselException e) {
                reporter.cancellation().check();
                absence = e;
            }
        }

        Optional<LanguageModel> viewer() {
            return viewer;
        }

        /** Has the questions written ahead of the picture. */
        void prepare(Subject subject, LanguageModel model) {
            try (Permit ignored = turns.toAsk(model, user, Progress.silent(reporter.cancellation()))) {
                if (vision.canSee(model, valves, conversation)) {
                    questionsFor(subject, model);
                }
            }
        }

        /**
         * @param makeRoom is called before the vision model looks, while the job has its turn on the GPU
         * @throws EaselException when no judge gave anything
         */
        Verdict judge(byte[] file, Subject subject, Consumer<LanguageModel> makeRoom) {
            try {
                // Others can draw during a download.
                rater.prepare(subject, valves, reporter.onProgress(lease::releaseSlot));
            } finally {
                lease.retakeSlot();
            }
            reporter.status("Auditing the picture");
            Ratings ratings = rater.rate(file, subject, valves, reporter);
            Answers answers = Answers.NONE;
            try {
                // With no words there is nothing to ask, unless the vision model's defects must stand for the quality.
                if (!subject.words().isBlank() || ratings.quality().isEmpty()) {
                    answers = ask(file, subject, makeRoom);
                }
            } catch (EaselException e) {
                reporter.cancellation().check();
                explain(e, ratings);
            }
            ratings.gaps().forEach(reporter::warn);
            return Scoring.verdict(answers, ratings, valves.get(Valve.STRICT_AUDIT))
                    .orElseThrow(() -> EaselException.external(
                            "unreadable_verdict", "The vision model rated nothing. Try again, or add words."));
        }

        /** To have no model that sees is the usual case, and no news while the embedded judge does its part. */
        private void explain(EaselException failure, Ratings ratings) {
            if (ratings.match().isEmpty() && ratings.quality().isEmpty()) {
                String reasons = failure.getMessage() + " " + String.join(" ", ratings.gaps());
                throw new EaselException(failure.kind(), failure.code(), reasons.strip());
            }
            boolean usual = failure.code().equals("no_vision")
                    && valves.find(Valve.VISION_LLM).isEmpty();
            if (ratings.match().isEmpty() && !(usual && ratings.gaps().isEmpty())) {
                reporter.warn("The score is for quality alone: " + failure.getMessage());
            } else if (!usual) {
                reporter.warn("Only the embedded judge audited: " + failure.getMessage());
            }
        }

        private Answers ask(byte[] file, Subject subject, Consumer<LanguageModel> makeRoom) {
            LanguageModel model = viewer.orElseThrow(() -> absence);
            lease.yieldIfDue();
            try (Permit ignored = turns.toAsk(model, user, reporter)) {
                if (vision.canSee(model, valves, conversation)) {
                    makeRoom.accept(model);
                    return auditor.ask(file, questionsFor(subject, model), model, conversation);
                }
            }
            viewer = Optional.of(models.spareViewer(valves, reporter.cancellation())
                    .filter(spare -> !spare.id().equals(model.id()))
                    .orElseThrow(() -> EaselException.external(
                            "no_vision", quote(model.id()) + " cannot see pictures. " + SET_ONE)));
            return ask(file, subject, makeRoom);
        }

        /** The vision model is needed anyway, so it writes the questions too and no second model is loaded. */
        private List<Question> questionsFor(Subject subject, LanguageModel model) {
            return subject.words().isBlank()
                    ? List.of()
                    : List.of(lease.journal()
                            .computeIfAbsent(
                                    "questions " + Hashes.sha256(subject.words() + "\n" + subject.exclusions()),
                                    Question[].class,
                                    () -> auditor.questions(subject.words(), subject.exclusions(), model, conversation)
                                            .toArray(Question[]::new)));
        }
    }
}
