package dev.easel.job.pipeline;

import dev.easel.backend.gpu.Turns;
import dev.easel.backend.llm.LanguageModel;
import dev.easel.base.EaselException;
import dev.easel.base.Text;
import dev.easel.data.gallery.Gallery;
import dev.easel.job.audit.Rater;
import dev.easel.job.audit.Verdict;
import dev.easel.job.event.JobMetrics;
import dev.easel.job.event.JobReporter;
import dev.easel.language.plan.ImagePlan;
import dev.easel.settings.option.Region;
import jakarta.inject.Singleton;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** Has drawn pictures judged. Whatever goes wrong, the picture stands, and is said to be not audited. */
@Singleton
record AuditStage(Judges judges, Turns turns, Gallery gallery, JobMetrics metrics) {

    Audits begin(JobContext context) {
        return new Audits(context);
    }

    /** The audits of one job. */
    final class Audits {
        private final JobContext context;
        private final Optional<Judges.Panel> panel;
        private CompletableFuture<Void> prepared = CompletableFuture.completedFuture(null);

        private Audits(JobContext context) {
            this.context = context;
            panel = context.plan().audit()
                    ? Optional.of(judges.forJob(
                            context.caller(),
                            context.valves(),
                            context.lease(),
                            context.reporter(),
                            context.conversation()))
                    : Optional.empty();
        }

        Optional<LanguageModel> viewer() {
            return panel.flatMap(Judges.Panel::viewer);
        }

        /**
         * Has the picture's questions written while it is drawn, unless that would put the model on the engine's GPU.
         * Whatever goes wrong here comes up again when the picture is judged.
         */
        void prepare(ImagePlan image) {
            viewer().filter(model ->
                            !model.usesGpu() || context.plan().engineId().isCloud())
                    .ifPresent(model -> prepared = CompletableFuture.runAsync(
                                    () -> panel.orElseThrow().prepare(subjectOf(image, Optional.empty()), model),
                                    work -> new Thread(work, "questions").start())
                            .exceptionally(failure -> null));
        }

        /** @param first the first attempt at this picture, whose prompt stands for words in another language */
        Attempt judge(Attempt attempt, Attempt first) {
            prepared.join();
            try {
                long start = System.nanoTime();
                Verdict verdict = panel.orElseThrow()
                        .judge(
                                gallery.png(attempt.id()),
                                subjectOf(attempt.image(), first.finalPrompt().translation()),
                                model -> turns.gpu().beforeLooking(context.plan(), model, context.reporter()));
                metrics.stage("audit", context.plan().engineId(), JobReporter.since(start));
                Attempt audited = attempt.audited(verdict, JobReporter.since(start));
                gallery.updateDetails(context.caller().user(), audited.id(), audited.details(context));
                return audited;
            } catch (EaselException e) {
                context.cancellation().check();
                context.reporter().warn("The picture is not audited: " + e.getMessage());
                return attempt;
            }
        }

        private Rater.Subject subjectOf(ImagePlan image, Optional<String> translation) {
            String words = PromptStage.ownWords(context, image);
            // An earlier prompt has been through the LLM, and its language is no longer known.
            String english = context.resolved().draft().isPresent() ? image.words() : translation.orElse(words);
            String regions = Region.inWords(image.settings().regions());
            return new Rater.Subject(
                    Text.commaList(regions, words), Text.commaList(regions, english), image.negative());
        }
    }
}
