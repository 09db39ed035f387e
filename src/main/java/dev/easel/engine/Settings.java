package dev.easel.engine;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import dev.easel.command.Control;
import dev.easel.command.Size;
import dev.easel.support.Text;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * How to draw one picture. A field that the engine does not honour, or that a workflow decides, is null or empty.
 *
 * @param loras with the strengths to draw with
 * @param strength how much an edit repaints, from 0 to 1; null when the picture starts from noise
 * @param typedLoras with their strengths before the admin's valves scaled and capped them
 */
public record Settings(
        int width,
        int height,
        long seed,
        @Nullable Integer steps,
        @Nullable Double cfg,
        @Nullable Double distilledCfg,
        @Nullable String sampler,
        @Nullable String scheduler,
        @Nullable Hires hires,
        List<Lora> loras,
        @Nullable String style,
        @Nullable Control control,
        @Nullable String workflow,
        @Nullable Double strength,
        @Nullable String vae,
        @Nullable Integer clipSkip,
        List<Lora> typedLoras) {
    public Settings {
        // Settings that an earlier version stored have no such field.
        typedLoras = requireNonNullElse(typedLoras, loras);
    }

    public Settings(
            int width,
            int height,
            long seed,
            @Nullable Integer steps,
            @Nullable Double cfg,
            @Nullable Double distilledCfg,
            @Nullable String sampler,
            @Nullable String scheduler,
            @Nullable Hires hires,
            List<Lora> loras,
            @Nullable String style,
            @Nullable Control control,
            @Nullable String workflow,
            @Nullable Double strength) {
        this(
                width,
                height,
                seed,
                steps,
                cfg,
                distilledCfg,
                sampler,
                scheduler,
                hires,
                loras,
                style,
                control,
                workflow,
                strength,
                null,
                null,
                loras);
    }

    /** On a cloud engine, its presence alone counts: it asks for top quality. */
    public record Hires(double scale, String upscaler, double distilledCfg, double denoising) {}

    /** @param te the strength in the text encoder */
    public record Lora(String name, double unet, double te) {
        /** In A1111's order: text encoder, then UNet. */
        public String tag() {
            return "<lora:%s:%s%s>".formatted(name, Text.number(te), te == unet ? "" : ":" + Text.number(unet));
        }
    }

    public Size size() {
        return new Size(width, height);
    }

    /** As typed, so that a command which repeats them is not scaled twice. */
    public String loraTags() {
        return typedLoras.stream().map(Lora::tag).collect(joining(" "));
    }

    public Settings withSeed(long other) {
        return new Settings(
                width,
                height,
                other,
                steps,
                cfg,
                distilledCfg,
                sampler,
                scheduler,
                hires,
                loras,
                style,
                control,
                workflow,
                strength,
                vae,
                clipSkip,
                typedLoras);
    }
}
