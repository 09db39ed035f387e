package dev.easel.job.pipeline;

import static dev.easel.base.Text.quote;

import dev.easel.backend.gpu.Turns;
import dev.easel.backend.library.Library;
import dev.easel.backend.library.SmallModels;
import dev.easel.backend.llm.LanguageModel;
import dev.easel.backend.llm.LanguageModels;
import dev.easel.backend.llm.VisionSupport;
import dev.easel.base.EaselException;
import dev.easel.base.Markdown;
import dev.easel.base.Pictures;
import dev.easel.base.Progress;
import dev.easel.base.picture.Pixels;
import dev.easel.inference.diffusion.model.ModelKind;
import dev.easel.job.finishing.Detectors;
import dev.easel.job.finishing.Finisher;
import dev.easel.job.finishing.Hints;
import dev.easel.job.finishing.Locator;
import dev.easel.job.finishing.VisionBoxes;
import dev.easel.job.reference.References;
import dev.easel.language.engine.DrawRequest;
import dev.easel.language.engine.Drawing;
import dev.easel.language.engine.Engine;
import dev.easel.language.engine.Finishing;
import dev.easel.language.engine.Settings;
import dev.easel.settings.option.Detail;
import dev.easel.settings.option.EngineId;
import dev.easel.settings.option.Option;
import dev.easel.settings.valves.ValveFiles;
import jakarta.inject.Singleton;
import java.awt.image.BufferedImage;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Has the engine draw a picture with its finishing steps, and lends those the detectors and the vision model. */
@Singleton
record FinishingStage(
        Detectors detectors,
        LanguageModels models,
        VisionSupport vision,
        Turns turns,
        ValveFiles files,
        ReferenceStage references,
        PaidPictures paid,
        Library library) {

    /** Downloads the small models that the picture needs. Others can draw meanwhile. */
    void prepare(JobContext context, Engine engine, DrawRequest request) {
        Settings settings = request.settings();
        Progress progress = context.reporter().onProgress(context.lease()::releaseSlot);
        try {
            detectors.prepare(
                    settings.find(Option.DETAIL).stream()
                            .flatMap(detail -> detail.targets().stream())
                            .map(Detail.Target::name),
                    request.source().stream()
                            .flatMap(source -> settings.controls().stream()
                                    .flatMap(control -> Hints.kindOf(control.name())
                                            .filter(kind -> !engine.findsHint(
                                                            control.name(), context.valves(), progress.cancellation())
                                                    && !Hints.isReady(kind, source.attachment(control.picture())))
                                            .stream())),
                    progress);
            if (engine.id().equals(EngineId.LOCAL)) {
                Optional.ofNullable(settings.hires())
                        .map(Settings.Hires::upscaler)
                        .or(() -> settings.find(Option.HIRES_UPSCALER).filter(any -> Finisher.enlarges(settings)))
                        .filter(Finishing::isModel)
                        .ifPresent(typed -> new SmallModels(library)
                                .prepare(
                                        typed,
                                        ModelKind.UPSCALER,
                                        context.resolved().models(),
                                        progress));
            }
        } finally {
            context.lease().retakeSlot();
        }
    }

    /** The caller holds the GPU's turn. */
    Drawing draw(JobContext context, Engine engine, DrawRequest asked, Progress progress) {
        List<String> notes = new ArrayList<>();
        DrawRequest request = Hints.addTo(
                asked,
                name -> engine.findsHint(name, context.valves(), progress.cancellation()),
                (kind, picture) -> detectors.hint(kind, picture, progress),
                notes::add);
        Locator locator = (picture, thing) -> locate(context, request, picture, thing, progress);
        References picked = references.pick(context, request);
        DrawRequest draft = ReferenceStage.with(picked, request);
        Drawing drawing = paid.draw(
                context,
                request,
                progress,
                notes::add,
                metered -> new Finisher(engine, context.plan().capabilities(), request, metered)
                        .draw(context.plan().mode(), draft, locator));
        // A sweep's sheet labels each picture, and its DETAILS have the rest.
        picked.summary()
                .filter(any -> !context.plan().isSweep())
                .ifPresent(line -> context.reporter().markdown(Markdown.message(line)));
        picked.summary().ifPresent(notes::add);
        notes.addAll(drawing.notes());
        byte[] png = context.resolved()
                .source()
                .filter(source ->
                        source.isTransparent() && context.plan().mode().repaints())
                .map(source -> Pictures.png(
                        Pixels.withAlphaOf(source.fittedTo(drawing.size()).picture(), Pictures.decode(drawing.png()))))
                .orElse(drawing.png());
        return new Drawing(png, drawing.size(), drawing.model(), drawing.seed(), drawing.hashes(), notes);
    }

    private Locator.Found locate(
            JobContext context, DrawRequest request, BufferedImage picture, String thing, Progress progress) {
        EaselException absence = EaselException.external(
                "no_detector",
                "Nothing here can find it. An admin can put an ONNX detector for it into `models/detectors`, or set a vision model with `vision_llm`.");
        Optional<Locator.Found> detected = Optional.empty();
        try {
            detected = detectors.find(picture, thing, progress);
        } catch (EaselException e) {
            progress.cancellation().check();
            absence = e;
        }
        if (detected.isPresent()) {
            return detected.get();
        }
        Optional<LanguageModel> viewer =
                models.viewer(context.valves(), context.caller().chatModel(), progress.cancellation());
        if (viewer.isEmpty()) {
            throw absence;
        }
        LanguageModel model = viewer.get();
        try {
            if (!vision.canSee(model, context.valves(), context.conversation())) {
                throw absence;
            }
            if (!absence.code().equals("no_detector")) {
                progress.warn(
                        "The vision model looks for %s instead. %s".formatted(quote(thing), absence.getMessage()));
            }
            turns.gpu().beforeLooking(context.plan(), model, progress);
            return VisionBoxes.find(picture, thing, model, files, context.conversation());
        } finally {
            turns.gpu().beforeDrawing(context.plan(), request.settings(), viewer, progress);
        }
    }
}
