package dev.easel.backend.engine.local;

import static dev.easel.base.Text.quote;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import dev.easel.base.EaselException;
import dev.easel.base.Progress;
import dev.easel.base.picture.Canny;
import dev.easel.inference.diffusion.model.Ability;
import dev.easel.inference.diffusion.model.DiffusionModel;
import dev.easel.inference.diffusion.model.Sketch;
import dev.easel.inference.diffusion.pipeline.Edits;
import dev.easel.inference.diffusion.pipeline.HiresUpscaler;
import dev.easel.inference.diffusion.pipeline.PictureRequest;
import dev.easel.inference.diffusion.pipeline.Prompts;
import dev.easel.inference.diffusion.sampler.Sampler;
import dev.easel.inference.diffusion.sampler.Sampling;
import dev.easel.inference.diffusion.sampler.Schedule;
import dev.easel.inference.drawing.DrawSpec;
import dev.easel.inference.drawing.ModelSpec;
import dev.easel.language.engine.Capabilities;
import dev.easel.language.engine.DrawRequest;
import dev.easel.language.engine.ReferencePictures;
import dev.easel.language.engine.RegionMasks;
import dev.easel.language.engine.Settings;
import dev.easel.language.engine.Source;
import dev.easel.settings.option.Control;
import dev.easel.settings.option.Size;
import dev.easel.settings.valves.FamilyProfile;
import dev.easel.settings.valves.Layer;
import dev.easel.settings.valves.ModelData;
import dev.easel.settings.valves.Valve;
import java.awt.image.BufferedImage;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A request in the terms of the diffusion code. */
final class LocalRequest {
    private final DrawRequest request;
    private final Settings settings;
    private final Optional<InpaintCrop> crop;
    private final Size size;
    private final String latentSpace;

    private final UnaryOperator<Size> shapes;
    private final Optional<Source> edited;
    private final List<BufferedImage> references;

    LocalRequest(DrawRequest request, DiffusionModel model, ModelData models, Progress progress) {
        FamilyProfile family = models.familyCalled(request.family()).orElseGet(models::unknownFamily);
        // The built-in model has SD's layout, but an autoencoder of its own.
        latentSpace = request.model().filter(name -> !name.equals(Sketch.NAME)).isPresent()
                ? model.architecture().latentSpace()
                : Sketch.NAME;
        shapes = Capabilities.multiplesOf(model.sideUnit());
        this.request = request;

        settings = request.settings();
        Size nativeSize = request.valves().only(Layer.PRESET).find(Valve.SIZE).orElse(settings.size());
        boolean seesPictures = model.abilities().contains(Ability.REFERENCES);
        edited = seesPictures ? request.source() : request.edited();
        crop = edited.flatMap(
                source -> source.mask().map(mask -> InpaintCrop.of(source.picture(), mask, nativeSize, shapes)));
        size = crop.map(InpaintCrop::size).orElse(settings.size());
        references = edited.filter(any -> seesPictures)
                .map(source -> references(source, family, progress))
                .orElse(List.of());
    }

    /** With a strength, the picture is only where the run starts. What is around a mask is seen in either case. */
    private List<BufferedImage> references(Source source, FamilyProfile family, Progress progress) {
        List<BufferedImage> whole =
                ReferencePictures.isInstruction(request) ? ReferencePictures.of(request, family, progress) : List.of();
        return crop.map(part -> Stream.concat(
                                Stream.of(part.cut(source.picture())),
                                whole.stream().skip(1))
                        .toList())
                .orElse(whole);
    }

    private Size lastSize() {
        Settings.Hires hires = settings.hires();
        return hires == null
                ? size
                : shapes.apply(new Size((int) Math.round(size.width() * hires.scale()), (int)
                        Math.round(size.height() * hires.scale())));
    }

    DrawSpec spec(ModelSpec model, DrawSpec.Room room) {
        return new DrawSpec(
                model,
                new PictureRequest(prompts(), size.width(), size.height(), sampling(), edits()),
                request.valves().get(Valve.FAST),
                Optional.of(latentSpace).filter(any -> request.valves().get(Valve.PREVIEWS)),
                room);
    }

    private Prompts prompts() {
        return new Prompts(
                request.prompt(),
                request.negative(),
                requireNonNull(settings.cfg()),
                RegionMasks.of(request).stream()
                        .map(part -> new Prompts.Region(part.prompt(), cut(part.mask())))
                        .toList());
    }

    /** An inpainting's patch, within the whole picture. */
    BufferedImage pasted(BufferedImage drawn) {
        return crop.map(part -> part.pasted(drawn)).orElse(drawn);
    }

    /** Shows an inpainting's previews within the whole picture. */
    Progress watching(Progress progress) {
        return crop.<Progress>map(part -> new Patched(progress, part)).orElse(progress);
    }

    private record Patched(Progress whole, InpaintCrop crop) implements Progress.Relay {

        @Override
        public void preview(BufferedImage picture) {
            whole.preview(crop.preview(picture));
        }
    }

    private Sampling sampling() {
        return new Sampling(
                settings.seed(),
                requireNonNull(settings.steps()),
                labelled(Sampler.values(), Sampler::label, settings.sampler()),
                labelled(Schedule.values(), Schedule::label, settings.scheduler()));
    }

    private Edits edits() {
        return new Edits(
                edited.filter(source -> settings.strength() != null || crop.isPresent())
                        .map(source -> new Edits.InitImage(
                                cut(source.picture()),
                                source.mask().map(this::cut),
                                requireNonNullElse(settings.strength(), 1.0))),
                settings.controls().stream().map(this::hint).toList(),
                Optional.ofNullable(settings.hires())
                        .map(hires -> new Edits.Hires(
                                lastSize().width(),
                                lastSize().height(),
                                labelled(HiresUpscaler.values(), HiresUpscaler::label, hires.upscaler()),
                                hires.denoising())),
                references);
    }

    /** As on the other engines, the bare word canny asks for edges, and any other name takes the picture as it is. */
    private Edits.ControlHint hint(Control control) {
        BufferedImage picture = cut(request.source().orElseThrow().attachment(control.picture()));
        return new Edits.ControlHint(
                control.name().equalsIgnoreCase("canny") ? Canny.edges(picture) : picture,
                control.strength(),
                control.start(),
                control.end());
    }

    private BufferedImage cut(BufferedImage whole) {
        return crop.map(part -> part.cut(whole)).orElse(whole);
    }

    private static <T> T labelled(T[] all, Function<T, String> label, @Nullable String wanted) {
        return Stream.of(all)
                .filter(each -> label.apply(each).equals(wanted))
                .findFirst()
                .orElseThrow(() -> EaselException.badInput(
                        "bad_value",
                        "The local engine has no %s. It has %s."
                                .formatted(
                                        quote(String.valueOf(wanted)),
                                        Stream.of(all).map(label).collect(joining(", ")))));
    }
}
