package dev.easel.engine;

import static java.util.stream.Collectors.joining;

import dev.easel.command.Control;
import dev.easel.command.Size;
import dev.easel.support.Text;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * How to draw one picture. A field that the engine does not honour, or that a workflow decides, is null or empty.
 *
 * @param strength how much an edit repaints, from 0 to 1; null when the picture starts from noise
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
        @Nullable Double strength) {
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

    public String loraTags() {
        return loras.stream().map(Lora::tag).collect(joining(" "));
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
                strength);
    }
}
