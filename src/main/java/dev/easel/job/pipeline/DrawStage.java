package dev.easel.job.pipeline;

import static dev.easel.base.Text.quote;

import dev.easel.backend.gpu.Permit;
import dev.easel.backend.gpu.Turns;
import dev.easel.backend.llm.LanguageModel;
import dev.easel.base.EaselException;
import dev.easel.base.Json;
import dev.easel.base.Progress;
import dev.easel.job.DailyLimits;
import dev.easel.job.event.BatchProgress;
import dev.easel.job.event.DrawingReporter;
import dev.easel.job.event.JobMetrics;
import dev.easel.job.event.JobReporter;
import dev.easel.job.filter.ContentFilter;
import dev.easel.job.finishing.Finisher;
import dev.easel.language.command.Mode;
import dev.easel.language.engine.Capabilities;
import dev.easel.language.engine.DrawRequest;
import dev.easel.language.engine.Drawing;
import dev.easel.language.engine.Engines;
import dev.easel.language.engine.Feature;
import dev.easel.language.engine.Settings;
import dev.easel.language.engine.Source;
import dev.easel.language.plan.ImagePlan;
import dev.easel.language.plan.Plan;
import dev.easel.settings.valves.ModelData;
import dev.easel.settings.valves.Valve;
import jakarta.inject.Singleton;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import org.jboss.logging.Logger;

/** Takes its turn, and has one picture drawn and handed to the {@link StoreStage}. */
@Singleton
record DrawStage(
        Engines engines,
        StoreStage storing,
        Turns turns,
        JobMetrics metrics,
        DailyLimits limits,
        FinishingStage finishing,
        ContentFilter filter) {
    private static final Logger LOG = Logger.getLogger(DrawStage.class);

    /**
     * @param step the name under which the attempt is saved, in one transaction with the picture's row
     * @param viewer the model that will audit the picture, if any
     * @return empty when an earlier run of the job died during this paid call
     */
    Optional<Attempt> draw(
            JobContext context,
            String step,
            ImagePlan image,
            FinalPrompt finalPrompt,
            Optional<LanguageModel> viewer,
            BatchProgress.Picture place) {
        Plan plan = context.plan();
        filter.forJob(context.resolved(), context.reporter()).notRefusedBefore(step);
        DrawRequest request = new DrawRequest(
                plan.model(),
                plan.preset().family(),
                PromptStage.forEngine(context, image, finalPrompt),
                plan.negativePrompt(image),
                image.settings(),
                source(context, image.settings()),
                context.valves(),
                context.caller().user());
        if (context.valves().get(Valve.DEBUG)) {
            LOG.infof(
                    "Drawing on %s: %s",
                    plan.engineId().id(),
                    Json.write(List.of(request.prompt(), request.negative(), request.settings())));
        }
        finishing.prepare(context, engines.get(plan.engineId()), request);
        Map<String, Duration> times = new LinkedHashMap<>(Map.of("prompt", finalPrompt.took()));
        try (Permit ignored = turns.toDraw(plan.engineId(), context.caller().user(), context.reporter())) {
            storing.gallery().checkRoom();
            Function<Progress, Attempt> work =
                    progress -> drawAndStore(context, step, request, image, finalPrompt, times, progress);
            if (plan.engineId().isCloud()) {
                return context.lease()
                        .paidCall(
                                step, graceful -> work.apply(context.reporter().with(graceful)));
            }
            long start = System.nanoTime();
            turns.gpu().beforeDrawing(plan, image.settings(), viewer, context.reporter());
            times.put("unload", JobReporter.since(start));
            return Optional.of(work.apply(new DrawingReporter(
                    context.reporter(), context.lease(), image.settings().size(), place)));
        }
    }

    private Attempt drawAndStore(
            JobContext context,
            String step,
            DrawRequest request,
            ImagePlan image,
            FinalPrompt finalPrompt,
            Map<String, Duration> times,
            Progress progress) {
        long start = System.nanoTime();
        Drawing drawing = call(context, step, request, progress);
        times.put("draw", JobReporter.since(start));
        times.forEach((stage, took) -> metrics.stage(stage, context.plan().engineId(), took));
        check(context, step, drawing);
        start = System.nanoTime();
        ImagePlan drawn = image.withSeed(drawing.seed());
        Attempt attempt = new Attempt(
                "",
                drawn,
                finalPrompt,
                request.prompt(),
                drawing.model(),
                drawing.size(),
                Optional.empty(),
                times,
                drawing.notes());
        Attempt stored = storing.store(context, step, attempt, drawing, request);
        metrics.stage("store", context.plan().engineId(), JobReporter.since(start));
        return stored;
    }

    /** A picture that the filter holds back costs no allowance, even where it was billed. */
    private void check(JobContext context, String step, Drawing drawing) {
        try {
            filter.forJob(context.resolved(), context.reporter()).result(step, drawing.png());
        } catch (EaselException e) {
            limits.giveBack(context.lease().job(), step);
            throw e;
        }
    }

    private Drawing call(JobContext context, String step, DrawRequest request, Progress progress) {
        limits.take(context.caller().user(), context.plan(), context.lease().job(), step);
        try {
            return finishing.draw(context, engines.get(context.plan().engineId()), request, progress);
        } catch (EaselException e) {
            limits.giveBack(context.plan(), context.lease().job(), step, e);
            metrics.failed(context.plan().engineId(), e);
            Optional<String> successor =
                    request.model().flatMap(context.resolved().models()::find).flatMap(ModelData.Entry::successor);
            if (successor.isPresent() && Set.of("refused", "not_there").contains(e.code())) {
                throw new EaselException(
                        e.kind(),
                        e.code(),
                        "%s This model is retired or retiring; its successor is %s."
                                .formatted(e.getMessage(), quote("mdl=" + successor.get())));
            }
            throw e;
        }
    }

    private static Optional<Source> source(JobContext context, Settings settings) {
        Capabilities capabilities = context.plan().capabilities();
        if (!context.plan().mode().repaints() && !settings.followsPictures()) {
            return Optional.empty();
        }
        Source source = context.resolved()
                .source()
                .orElseThrow(() -> EaselException.badInput(
                        "no_picture",
                        "`%s` needs a picture to follow. Attach one to the message."
                                .formatted(settings.controls().isEmpty() ? "region=" : "ctl=")))
                .onWhite();
        Source masked =
                context.plan().mode() == Mode.EDIT && capabilities.has(Feature.MASK) ? source : source.withoutMask();
        return Optional.of(
                (capabilities.has(Feature.EDIT_BY_INSTRUCTION)
                                        && settings.strength() == null
                                        && !settings.followsPictures())
                                || Finisher.enlarges(settings)
                        ? masked
                        : masked.fittedTo(settings.size()));
    }
}
