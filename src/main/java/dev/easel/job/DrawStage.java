package dev.easel.job;

import static dev.easel.support.Text.quote;

import dev.easel.command.Mode;
import dev.easel.engine.Capabilities;
import dev.easel.engine.DrawRequest;
import dev.easel.engine.Drawing;
import dev.easel.engine.Engines;
import dev.easel.engine.Feature;
import dev.easel.engine.Settings;
import dev.easel.engine.Source;
import dev.easel.gallery.Gallery;
import dev.easel.llm.LanguageModel;
import dev.easel.llm.VramHandover;
import dev.easel.metadata.Infotext;
import dev.easel.plan.ImagePlan;
import dev.easel.plan.Plan;
import dev.easel.support.EaselException;
import dev.easel.support.Json;
import dev.easel.valves.ModelData;
import dev.easel.valves.Valve;
import jakarta.inject.Singleton;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import org.jboss.logging.Logger;

/** Frees the GPU, draws one picture and stores it. */
@Singleton
final class DrawStage {
    private static final Logger LOG = Logger.getLogger(DrawStage.class);

    private final Engines engines;
    private final VramHandover handover;
    private final Gallery gallery;
    private final Turns turns;
    private final Meters meters;

    DrawStage(Engines engines, VramHandover handover, Gallery gallery, Turns turns, Meters meters) {
        this.meters = meters;
        this.engines = engines;
        this.handover = handover;
        this.gallery = gallery;
        this.turns = turns;
    }

    /**
     * @param step the name under which the attempt is noted, in one transaction with the picture's row
     * @param viewer the model that will audit the picture, if any
     * @return empty when an earlier run of the job died during this paid call
     */
    Optional<Attempt> draw(Run run, String step, ImagePlan image, Wording wording, Optional<LanguageModel> viewer) {
        Plan plan = run.plan();
        DrawRequest request = new DrawRequest(
                plan.model(),
                plan.preset().family(),
                PromptStage.forEngine(run, image, wording),
                plan.negativePrompt(image),
                image.settings(),
                source(run, image.settings()),
                run.valves(),
                run.caller().user());
        if (run.valves().get(Valve.DEBUG)) {
            LOG.infof(
                    "Drawing on %s: %s",
                    plan.engine().id(), Json.write(List.of(request.prompt(), request.negative(), request.settings())));
        }
        Map<String, Duration> times = new LinkedHashMap<>(Map.of("prompt", wording.took()));
        try (Turnstile.Turn ignored =
                turns.forEngine(plan.engine(), run.caller().user(), run.report())) {
            Supplier<Attempt> work = () -> drawAndStore(run, step, request, image, wording, times);
            if (plan.engine().isCloud()) {
                return run.lease().paid(step, work);
            }
            long start = System.nanoTime();
            handover.clear(run.valves(), viewer, run.report());
            times.put("unload", Report.since(start));
            return Optional.of(work.get());
        }
    }

    private Attempt drawAndStore(
            Run run, String step, DrawRequest request, ImagePlan image, Wording wording, Map<String, Duration> times) {
        long start = System.nanoTime();
        Drawing drawing = call(run, request);
        times.put("draw", Report.since(start));
        times.forEach((stage, took) -> meters.stage(stage, run.plan().engine(), took));
        start = System.nanoTime();
        ImagePlan drawn = image.withSeed(drawing.seed());
        Attempt attempt = new Attempt(
                "",
                drawn,
                wording,
                request.prompt(),
                drawing.model(),
                drawing.size(),
                Optional.empty(),
                times,
                drawing.notes());
        byte[] png = Infotext.stamp(drawing, request, attempt.repeatCommand(run.plan()));
        Attempt stored = attempt.storedAs(gallery.add(
                        run.caller(),
                        run.report().job(),
                        png,
                        attempt.details(run),
                        (transaction, id) -> run.lease().note(transaction, step, attempt.storedAs(id)))
                .id());
        meters.stage("store", run.plan().engine(), Report.since(start));
        return stored;
    }

    void show(Run run, Attempt attempt) {
        gallery.markShown(run.caller().user(), attempt.id());
        run.report().picture(attempt.id());
    }

    private Drawing call(Run run, DrawRequest request) {
        try {
            return engines.get(run.plan().engine()).draw(request, run.report());
        } catch (EaselException e) {
            meters.failed(run.plan().engine(), e);
            Optional<String> successor =
                    request.model().flatMap(run.order().models()::find).flatMap(ModelData.Entry::successor);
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

    private static Optional<Source> source(Run run, Settings settings) {
        Capabilities capabilities = run.plan().capabilities();
        if (!run.plan().mode().repaints() && settings.control() == null) {
            return Optional.empty();
        }
        Source source = run.order()
                .source()
                .orElseThrow(() -> EaselException.badInput(
                        "no_picture", "`ctl=` needs a picture to follow. Attach one to the message."));
        Source masked =
                run.plan().mode() == Mode.EDIT && capabilities.has(Feature.MASK) ? source : source.withoutMask();
        return Optional.of(capabilities.has(Feature.EDIT_BY_INSTRUCTION) ? masked : masked.fittedTo(settings.size()));
    }
}
