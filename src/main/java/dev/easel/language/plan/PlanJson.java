package dev.easel.language.plan;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonProperty;
import com.fasterxml.jackson.annotation.JsonUnwrapped;
import dev.easel.language.command.Mode;
import dev.easel.language.engine.Settings;
import dev.easel.settings.option.Control;
import dev.easel.settings.option.Option;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A plan as the API and the debug output show it. */
@JsonInclude(JsonInclude.Include.NON_NULL)
public record PlanJson(
        boolean command,
        @Nullable String mode,
        @JsonUnwrapped @Nullable Choices choices,
        @Nullable List<String> warnings,
        @Nullable List<PlannedImage> images) {
    public static final PlanJson NO_COMMAND = new PlanJson(false, null, null, null, null);

    public record Choices(
            String engine,
            @Nullable String model,
            String family,
            boolean enhance,
            boolean audit,
            int attempts,
            @Nullable String template,
            boolean sweep) {}

    /** A setting that the engine lacks is null. */
    public record PlannedImage(
            String subject,
            String styles,
            String negative,
            int width,
            int height,
            long seed,
            @Nullable Integer steps,
            @Nullable Double cfg,
            @JsonProperty("distilled_cfg") @Nullable Double distilledCfg,
            @Nullable String sampler,
            @Nullable String scheduler,
            boolean hires,
            List<Settings.Lora> loras,
            @JsonUnwrapped Extras extras,
            @JsonUnwrapped @Nullable SecondPass secondPass) {}

    /** What only some pictures have. */
    @JsonInclude(JsonInclude.Include.NON_EMPTY)
    public record Extras(
            String label,
            @JsonProperty("denoising_strength") @Nullable Double strength,
            @Nullable String style,
            @Nullable Control control,
            @Nullable String workflow,
            Map<String, String> options) {}

    public record SecondPass(
            @JsonProperty("hr_scale") double scale,
            @JsonProperty("hr_upscaler") String upscaler,
            @JsonProperty("hr_distilled_cfg") double guidance) {}

    /** For a command that plans no picture. */
    public static PlanJson bare(Mode mode, List<String> warnings) {
        return new PlanJson(true, mode.id(), null, warnings, List.of());
    }

    public static PlanJson of(Plan plan) {
        Choices choices = new Choices(
                plan.engineId().id(),
                plan.model().orElse(null),
                plan.preset().family(),
                plan.enhance(),
                plan.audit(),
                plan.retries().attempts(),
                plan.template().isEmpty() ? null : plan.template(),
                plan.isSweep());
        return new PlanJson(
                true,
                plan.mode().id(),
                choices,
                plan.warnings(),
                plan.images().stream()
                        .map(image -> of(image, plan.isSweep() ? image.label() : ""))
                        .toList());
    }

    private static PlannedImage of(ImagePlan image, String label) {
        Settings settings = image.settings();
        Settings.Hires hires = settings.hires();
        Map<String, String> options = new LinkedHashMap<>();
        Option.all().stream()
                .filter(option -> option.scope() == Option.Scope.ENGINE)
                .forEach(option -> settings.text(option).ifPresent(text -> options.put(option.longName(), text)));
        options.putAll(settings.engineOptions());
        Double strength = (settings.strength() != null || hires == null)
                ? settings.strength()
                : Double.valueOf(hires.denoising());
        return new PlannedImage(
                image.subject(),
                image.styles(),
                image.negative(),
                settings.width(),
                settings.height(),
                settings.seed(),
                settings.steps(),
                settings.cfg(),
                settings.distilledCfg(),
                settings.sampler(),
                settings.scheduler(),
                hires != null,
                settings.loras(),
                new Extras(label, strength, settings.style(), settings.control(), settings.workflow(), options),
                hires == null ? null : new SecondPass(hires.scale(), hires.upscaler(), hires.distilledCfg()));
    }
}
