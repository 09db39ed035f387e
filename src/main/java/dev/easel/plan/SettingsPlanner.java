package dev.easel.plan;

import static dev.easel.support.Text.quote;
import static java.util.stream.Collectors.joining;

import dev.easel.command.Command;
import dev.easel.command.EngineKind;
import dev.easel.command.Option;
import dev.easel.command.Size;
import dev.easel.engine.Capabilities;
import dev.easel.engine.Feature;
import dev.easel.engine.Settings;
import dev.easel.support.EaselException;
import dev.easel.support.Text;
import dev.easel.valves.Layer;
import dev.easel.valves.Valve;
import dev.easel.valves.Valves;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Works out one picture's settings, and warns of whatever the command asks for that the engine cannot honour. */
final class SettingsPlanner {
    private static final List<Option<?>> HIRES_OPTIONS =
            List.of(Option.HIRES_SCALE, Option.HIRES_UPSCALER, Option.HIRES_DISTILLED_CFG, Option.DENOISING);

    private final Command command;
    private final Valves valves;
    private final EngineKind engine;
    private final Capabilities capabilities;
    private final Set<String> warnings;

    SettingsPlanner(
            Command command, Valves valves, EngineKind engine, Capabilities capabilities, Set<String> warnings) {
        this.command = command;
        this.valves = valves;
        this.engine = engine;
        this.capabilities = capabilities;
        this.warnings = warnings;
    }

    Settings plan(long seed, List<Settings.Lora> loras) {
        Size size = size(seed);
        Settings.Hires hires = hires();
        checkPixels(size, hires != null && capabilities.has(Feature.HIRES) ? hires.scale() : 1);
        honours(Feature.SEED, Option.SEED);
        honours(Feature.KEY, Option.AUTH);
        if (!loras.isEmpty() && !capabilities.has(Feature.LORA)) {
            warnings.add("%s cannot apply LoRAs, so %s is ignored."
                    .formatted(
                            engine.title(),
                            quote(loras.stream().map(Settings.Lora::tag).collect(joining(" ")))));
        }
        return new Settings(
                size.width(),
                size.height(),
                seed,
                honours(Feature.SAMPLING, Option.STEPS) ? Integer.valueOf(steps()) : null,
                honours(Feature.SAMPLING, Option.CFG) ? Double.valueOf(cfg()) : null,
                honours(Feature.DISTILLED_CFG, Option.DISTILLED_CFG)
                        ? valves.find(Valve.DISTILLED_CFG).orElse(null)
                        : null,
                honours(Feature.SAMPLING, Option.SAMPLER)
                        ? among(capabilities.samplers(), Valve.SAMPLER, "Euler a")
                        : null,
                honours(Feature.SAMPLING, Option.SCHEDULER)
                        ? among(capabilities.schedulers(), Valve.SCHEDULER, "Automatic")
                        : null,
                hires,
                loras,
                capabilities.has(Feature.STYLE) ? command.get(Option.STYLE).orElse(null) : null,
                honours(Feature.CONTROL, Option.CONTROL)
                        ? command.get(Option.CONTROL).orElse(null)
                        : null,
                honours(Feature.WORKFLOW, Option.WORKFLOW)
                        ? command.get(Option.WORKFLOW).orElse(null)
                        : null);
    }

    private boolean honours(Feature feature, Option<?> option) {
        if (command.has(option) && !capabilities.has(feature)) {
            String typed = option.isFlag() ? "+" + option.key() : option.key() + "=";
            warnings.add("%s cannot honour `%s` (%s) with this model, so it is ignored."
                    .formatted(engine.title(), typed, option.longName()));
        }
        return capabilities.has(feature);
    }

    private Size size(long seed) {
        Size wanted = Sizes.wanted(valves, seed);
        Size size = capabilities.shapes().apply(wanted);
        boolean bent = Math.abs(Math.log(size.ratio() / wanted.ratio())) > 0.03;
        boolean scaled = Math.abs(size.width() - wanted.width()) > 16;
        if (engine.isCloud()
                && ((command.has(Option.RATIO) && bent) || (command.has(Option.SIZE) && (bent || scaled)))) {
            warnings.add("%s does not draw %s with this model. The nearest shape it accepts is %s."
                    .formatted(engine.title(), wanted, size));
        }
        return size;
    }

    private void checkPixels(Size size, double scale) {
        double megapixels = (double) size.pixels() * scale * scale / 1e6;
        double cap = valves.get(Valve.MAX_MEGAPIXELS);
        if (megapixels > cap) {
            throw EaselException.badInput(
                    "too_large",
                    String.format(
                            Locale.ROOT,
                            "%s%s is %.1f megapixels, and `max_megapixels` is %s. Choose a smaller size.",
                            size,
                            scale > 1 ? " enlarged " + Text.number(scale) + " times" : "",
                            megapixels,
                            Text.number(cap)));
        }
    }

    private int steps() {
        int steps = valves.get(Valve.STEPS);
        int cap = valves.get(Valve.MAX_STEPS);
        if (steps > cap && valves.layerOf(Valve.STEPS) != Layer.PRESET) {
            throw EaselException.badInput(
                    "too_many_steps",
                    "%s steps are too many: `max_steps` is %s. Use `stp=%s` or fewer.".formatted(steps, cap, cap));
        }
        return Math.min(steps, cap);
    }

    private double cfg() {
        boolean distilled = capabilities.has(Feature.DISTILLED_CFG)
                && valves.layerOf(Valve.DISTILLED_CFG).beats(valves.layerOf(Valve.CFG));
        return distilled ? 1 : valves.get(Valve.CFG);
    }

    private String among(List<String> supported, Valve<String> valve, String usual) {
        String chosen = valves.find(valve).orElse(usual);
        if (supported.isEmpty() || supported.contains(chosen)) {
            return chosen;
        }
        String other = valves.only(Layer.PRESET)
                .find(valve)
                .filter(supported::contains)
                .orElse(usual);
        warnings.add("%s has no %s, so it uses %s. It has %s."
                .formatted(engine.title(), quote(chosen), other, String.join(", ", supported)));
        return other;
    }

    private Settings.@Nullable Hires hires() {
        boolean on = command.get(Option.HIRES)
                .orElseGet(() -> HIRES_OPTIONS.stream().anyMatch(command::has) || valves.get(Valve.HIRES));
        if (!on) {
            return null;
        }
        HIRES_OPTIONS.forEach(option -> honours(Feature.HIRES, option));
        if (!capabilities.has(Feature.TOP_QUALITY) && !honours(Feature.HIRES, Option.HIRES)) {
            if (!command.has(Option.HIRES) && HIRES_OPTIONS.stream().noneMatch(command::has)) {
                warnings.add("%s has no high-res pass with this model, so `enable_hr` is ignored."
                        .formatted(engine.title()));
            }
            return null;
        }
        return new Settings.Hires(
                valves.get(Valve.HIRES_SCALE),
                valves.get(Valve.HIRES_UPSCALER),
                valves.get(Valve.HIRES_DISTILLED_CFG),
                valves.get(Valve.DENOISING));
    }
}
