package dev.easel.job;

import dev.easel.engine.DrawRequest;
import dev.easel.engine.Drawing;
import dev.easel.engine.Engines;
import dev.easel.gallery.Gallery;
import dev.easel.llm.LanguageModel;
import dev.easel.llm.VramHandover;
import dev.easel.plan.ImagePlan;
import dev.easel.plan.Plan;
import dev.easel.support.Json;
import dev.easel.valves.Valve;
import jakarta.inject.Singleton;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jboss.logging.Logger;

/** Frees the GPU, draws one picture and stores it. */
@Singleton
final class DrawStage {
    private static final Logger LOG = Logger.getLogger(DrawStage.class);

    private final Engines engines;
    private final VramHandover handover;
    private final Gallery gallery;
    private final Turns turns;

    DrawStage(Engines engines, VramHandover handover, Gallery gallery, Turns turns) {
        this.engines = engines;
        this.handover = handover;
        this.gallery = gallery;
        this.turns = turns;
    }

    /** @param viewer the model that will audit the picture, if any */
    Attempt draw(Run run, ImagePlan image, Wording wording, Optional<LanguageModel> viewer) {
        Plan plan = run.plan();
        DrawRequest request = new DrawRequest(
                plan.model(),
                plan.preset().family(),
                PromptStage.forEngine(run, image, wording),
                plan.negativePrompt(image),
                image.settings(),
                run.valves(),
                run.caller().user());
        if (run.valves().get(Valve.DEBUG)) {
            LOG.infof(
                    "Drawing on %s: %s",
                    plan.engine().id(), Json.write(List.of(request.prompt(), request.negative(), request.settings())));
        }
        Map<String, Duration> times = new LinkedHashMap<>(Map.of("prompt", wording.took()));
        Drawing drawing;
        try (Turnstile.Turn ignored =
                turns.forEngine(plan.engine(), run.caller().user(), run.report())) {
            long start = System.nanoTime();
            if (!plan.engine().isCloud()) {
                handover.clear(run.valves(), viewer, run.report());
                times.put("unload", Report.since(start));
            }
            start = System.nanoTime();
            drawing = engines.get(plan.engine()).draw(request, run.report());
            times.put("draw", Report.since(start));
        }
        ImagePlan drawn = new ImagePlan(
                image.subject(),
                image.styles(),
                image.negative(),
                image.settings().withSeed(drawing.seed()));
        Attempt attempt = new Attempt(
                "", drawn, wording, request.prompt(), drawing.model(), drawing.size(), Optional.empty(), times);
        return attempt.storedAs(gallery.add(run.caller(), run.report().job(), drawing.png(), attempt.details(run))
                .id());
    }
}
