package dev.easel.job;

import static dev.easel.support.Text.quote;

import dev.easel.audit.Auditor;
import dev.easel.audit.Question;
import dev.easel.audit.Verdict;
import dev.easel.engine.Engines;
import dev.easel.gallery.Gallery;
import dev.easel.llm.LanguageModel;
import dev.easel.llm.LanguageModels;
import dev.easel.llm.Sight;
import dev.easel.plan.ImagePlan;
import dev.easel.support.EaselException;
import dev.easel.support.Hashes;
import dev.easel.support.Progress;
import dev.easel.valves.Valve;
import jakarta.inject.Singleton;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** Has pictures judged. Whatever goes wrong, the picture stands, and is said to be not audited. */
@Singleton
final class AuditStage {
    private static final String TURN_IT_ON =
            "An admin turns the audit on with the `vision_llm` valve, as in `EASEL_VISION_LLM=ollama:gemma3:4b`.";

    private final LanguageModels models;
    private final Sight sight;
    private final Auditor auditor;
    private final Engines engines;
    private final Gallery gallery;
    private final Turns turns;
    private final Meters meters;

    AuditStage(
            LanguageModels models,
            Sight sight,
            Auditor auditor,
            Engines engines,
            Gallery gallery,
            Turns turns,
            Meters meters) {
        this.meters = meters;
        this.models = models;
        this.sight = sight;
        this.auditor = auditor;
        this.engines = engines;
        this.gallery = gallery;
        this.turns = turns;
    }

    Audits begin(Run run) {
        return new Audits(run);
    }

    /** The audits of one job. Every attempt at a picture gets the same questions, so a rewrite cannot drop one. */
    final class Audits {
        private final Run run;

        private CompletableFuture<Void> prepared = CompletableFuture.completedFuture(null);
        private Optional<LanguageModel> viewer = Optional.empty();
        private String obstacle = "no vision model is set. " + TURN_IT_ON;

        private Audits(Run run) {
            this.run = run;
            try {
                viewer = run.plan().audit() ? models.viewer(run.valves()).or(this::writer) : Optional.empty();
            } catch (EaselException e) {
                obstacle = e.getMessage();
            }
        }

        Optional<LanguageModel> viewer() {
            return viewer;
        }

        /**
         * Has the picture's questions written while it is drawn, unless that would put the model on the engine's GPU.
         * Whatever goes wrong here comes up again when the picture is judged.
         */
        void prepare(ImagePlan image) {
            viewer.filter(model -> !model.usesGpu() || run.plan().engine().isCloud())
                    .ifPresent(model -> prepared = CompletableFuture.runAsync(
                                    () -> {
                                        try (Turnstile.Turn ignored = turns.forModel(
                                                model, run.caller().user(), Progress.silent(run.cancellation()))) {
                                            if (sight.canSee(model, run.valves(), run.conversation())) {
                                                questionsFor(image, model);
                                            }
                                        }
                                    },
                                    work -> new Thread(work, "questions").start())
                            .exceptionally(failure -> null));
        }

        Attempt judge(Attempt attempt) {
            prepared.join();

            try {
                LanguageModel model = viewer.orElseThrow(() -> EaselException.external("no_vision", obstacle));
                run.lease().offerTurn();
                Attempt audited = judge(attempt, model);
                gallery.updateDetails(run.caller().user(), audited.id(), audited.details(run));
                return audited;
            } catch (EaselException e) {
                run.cancellation().check();
                run.report().warn("The picture is not audited: " + e.getMessage());
                return attempt;
            }
        }

        private Attempt judge(Attempt attempt, LanguageModel model) {
            // The vision model is needed anyway, so it writes the questions too and no second model is loaded.
            try (Turnstile.Turn ignored = turns.forModel(model, run.caller().user(), run.report())) {
                long start = System.nanoTime();
                run.report().status("Auditing the picture");
                if (!run.plan().engine().isCloud() && run.valves().get(Valve.EXTREME_VRAM_CLEANUP)) {
                    engines.get(run.plan().engine()).release(run.valves(), run.report());
                }
                if (!sight.canSee(model, run.valves(), run.conversation())) {
                    throw EaselException.external(
                            "no_vision", quote(model.id()) + " cannot see pictures. " + TURN_IT_ON);
                }
                List<Question> asked = questionsFor(attempt.image(), model);
                Verdict verdict = auditor.judge(
                        gallery.png(attempt.id()),
                        asked,
                        run.valves().get(Valve.STRICT_AUDIT),
                        model,
                        run.conversation());
                meters.stage("audit", run.plan().engine(), Report.since(start));
                return attempt.audited(verdict, Report.since(start));
            }
        }

        private List<Question> questionsFor(ImagePlan image, LanguageModel model) {
            String words = PromptStage.ownWords(run, image);
            return List.of(run.lease()
                    .once(
                            "questions " + Hashes.sha256(words + "\n" + image.negative()),
                            Question[].class,
                            () -> auditor.questions(words, image.negative(), model, run.conversation())
                                    .toArray(Question[]::new)));
        }

        private Optional<LanguageModel> writer() {
            return models.writer(run.valves(), run.caller().chatModel(), run.cancellation());
        }
    }
}
