package dev.easel.engine.local;

import static dev.easel.support.Text.quote;
import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import dev.easel.command.Control;
import dev.easel.command.Size;
import dev.easel.diffusion.Extras;
import dev.easel.diffusion.Generation;
import dev.easel.diffusion.Model;
import dev.easel.diffusion.Repainting;
import dev.easel.diffusion.StableDiffusion;
import dev.easel.diffusion.Upscaler;
import dev.easel.diffusion.sampler.Sampler;
import dev.easel.diffusion.sampler.Schedule;
import dev.easel.engine.Capabilities;
import dev.easel.engine.DrawRequest;
import dev.easel.engine.Settings;
import dev.easel.picture.Canny;
import dev.easel.support.EaselException;
import dev.easel.support.Progress;
import dev.easel.valves.Layer;
import dev.easel.valves.Valve;
import java.awt.image.BufferedImage;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A request in the terms of the diffusion code. */
final class LocalRequest {
    private final DrawRequest request;
    private final Settings settings;
    private final Optional<Patch> patch;
    private final Size size;

    private final UnaryOperator<Size> shapes;

    LocalRequest(DrawRequest request, Model model) {
        shapes = Capabilities.multiplesOf(model.sideUnit());
        this.request = request;
        settings = request.settings();
        Size nativeSize = request.valves().only(Layer.PRESET).find(Valve.SIZE).orElse(settings.size());
        patch = request.edited()
                .flatMap(source -> source.mask().map(mask -> Patch.of(source.picture(), mask, nativeSize, shapes)));
        size = patch.map(Patch::size).orElse(settings.size());
    }

    /** The size of the last pass. */
    Size largest() {
        Settings.Hires hires = settings.hires();
        return hires == null
                ? size
                : shapes.apply(new Size((int) Math.round(size.width() * hires.scale()), (int)
                        Math.round(size.height() * hires.scale())));
    }

    BufferedImage draw(StableDiffusion model, int tile, Progress progress) {
        Generation generation = new Generation(
                request.prompt(),
                request.negative(),
                size.width(),
                size.height(),
                settings.seed(),
                requireNonNull(settings.steps()),
                requireNonNull(settings.cfg()),
                labelled(Sampler.values(), Sampler::label, settings.sampler()),
                labelled(Schedule.values(), Schedule::label, settings.scheduler()));
        Extras extras = new Extras(
                request.edited()
                        .map(source -> new Repainting(
                                cut(source.picture()),
                                source.mask().map(this::cut),
                                requireNonNull(settings.strength()))),
                Optional.ofNullable(settings.control()).map(this::steering),
                Optional.ofNullable(settings.hires())
                        .map(hires -> new Extras.SecondPass(
                                largest().width(),
                                largest().height(),
                                labelled(Upscaler.values(), Upscaler::label, hires.upscaler()),
                                hires.denoising())),
                tile);
        progress.step("Drawing", 0, generation.steps());
        BufferedImage drawn = model.draw(
                generation,
                extras,
                (done, total) -> progress.step("Drawing: step %s/%s".formatted(done, total), done, total),
                progress.cancellation());
        return patch.map(part -> part.pasted(drawn)).orElse(drawn);
    }

    /** As on the other engines, the bare word canny asks for edges, and any other name takes the picture as it is. */
    private Extras.Steering steering(Control control) {
        BufferedImage picture = cut(request.source().orElseThrow().picture());
        return new Extras.Steering(
                control.name().equalsIgnoreCase("canny") ? Canny.edges(picture) : picture,
                control.strength(),
                control.end());
    }

    private BufferedImage cut(BufferedImage whole) {
        return patch.map(part -> part.cut(whole)).orElse(whole);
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
