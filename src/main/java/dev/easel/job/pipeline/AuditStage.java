package dev.easel.job.pipeline;

import static dev.easel.support.Text.quote;

import dev.easel.audit.Auditor;
import dev.easel.audit.Question;
import dev.easel.audit.Verdict;
import dev.easel.gallery.Gallery;
import dev.easel.job.event.JobMetrics;
import dev.easel.job.event.JobReporter;
import dev.easel.llm.LanguageModel;
import dev.easel.llm.LanguageModels;
import dev.easel.llm.VisionSupport;
import dev.easel.llm.VramHandover;
import dev.easel.plan.ImagePlan;
import dev.easel.queue.FairSemaphore;
import dev.easel.queue.ResourceSlots;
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
    private final VisionSupport vision;
    private final Auditor auditor;
    private final VramHandover handover;
    private final Gallery gallery;
    private final ResourceSlots slots;
    private final JobMetrics metrics;

    AuditStage(
            LanguageModels models,
            VisionSupport vision,
            Auditor auditor,
            VramHandover handover,
            Gallery gallery,
            ResourceSlots slots,
            JobMetrics metrics) {
        this.metrics = metrics;
        this.models = models;
        this.vision = vision;
        this.auditor = auditor;
        this.handover = handover;
        this.gallery = gallery;
        this.slots = slots;
    }

    Audits begin(JobContext context) {
        return new Audits(context);
    }

    /** The audits of one job. Every attempt at a picture gets the same questions, so a rewrite cannot drop one. */
    final class Audits {
        private final JobContext context;

        private CompletableFuture<Void> prepared = CompletableFuture.completedFuture(null);
        private Optional<LanguageModel> viewer = Optional.empty();
        private String obstacle = "no vision model is set. " + TURN_IT_ON;

        private Audits(JobContext context) {
            this.context = context;
            try {
                if (context.plan().audit()) {
                    viewer = models.viewer(context.valves(), context.caller().chatModel(), context.cancellation());
                }
            } catch (EaselException e) {
                context.cancellation().check();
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
            viewer.filter(model -> !model.usesGpu() || context.plan().engineId().isCloud())
                    .ifPresent(model -> prepared = CompletableFuture.runAsync(
                                    () -> {
                                        try (FairSemaphore.Permit ignored = slots.forModel(
                                                model,
                                                context.caller().user(),
                                                Progress.silent(context.cancellation()))) {
                                            if (vision.canSee(model, context.valves(), context.conversation())) {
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
                context.lease().offerTurn();
                Attempt audited = judge(attempt, model);
                gallery.updateDetails(context.caller().user(), audited.id(), audited.details(context));
                return audited;
            } catch (EaselException e) {
                context.cancellation().check();
                context.reporter().warn("The picture is not audited: " + e.getMessage());
                return attempt;
            }
        }

        private Attempt judge(Attempt attempt, LanguageModel model) {
            // The vision model is needed anyway, so it writes the questions too and no second model is loaded.
            try (FairSemaphore.Permit ignored =
                    slots.forModel(model, context.caller().user(), context.reporter())) {
                long start = System.nanoTime();
                context.reporter().status("Auditing the picture");
                if (!vision.canSee(model, context.valves(), context.conversation())) {
                    throw EaselException.external(
                            "no_vision", quote(model.id()) + " cannot see pictures. " + TURN_IT_ON);
                }
                handover.beforeAudit(context.plan(), model, context.reporter());
                List<Question> asked = questionsFor(attempt.image(), model);
                Verdict verdict = auditor.judge(
                        gallery.png(attempt.id()),
                        asked,
                        context.valves().get(Valve.STRICT_AUDIT),
                        model,
                        context.conversation());
                metrics.stage("audit", context.plan().engineId(), JobReporter.since(start));
                return attempt.audited(verdict, JobReporter.since(start));
            }
        }

        private List<Question> questionsFor(ImagePlan image, LanguageModel model) {
            String words = PromptStage.ownWords(context, image);
            return List.of(context.lease()
                    .once(
                            "questions " + Hashes.sha256(words + "\n" + image.negative()),
                            Question[].class,
                            () -> auditor.questions(words, image.negative(), model, context.conversation())
                                    .toArray(Question[]::new)));
        }
    }
}
