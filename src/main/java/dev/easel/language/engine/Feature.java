package dev.easel.language.engine;

import dev.easel.settings.option.Option;
import java.util.List;

/** Something that an engine may or may not do. A single option needs none: see {@link Capabilities#withOptions}. */
public enum Feature {
    SEED(Option.SEED),
    /** Steps, guidance, sampler and schedule. */
    SAMPLING(Option.STEPS, Option.CFG, Option.SAMPLER, Option.SCHEDULER),
    DISTILLED_CFG(Option.DISTILLED_CFG),
    NEGATIVE_PROMPT,
    /** A second pass at a larger size. */
    HIRES(Option.HIRES, Option.HIRES_SCALE, Option.HIRES_UPSCALER, Option.HIRES_DISTILLED_CFG, Option.DENOISING),
    /** What {@code +h} means on a cloud engine. */
    TOP_QUALITY,
    /** A field of its own for vivid or natural. */
    STYLE(Option.STYLE),
    LORA,
    /** What follows the strengths in a LoRA's tag, such as block weights. */
    LORA_ARGUMENTS,
    CONTROL(Option.CONTROLS),
    WORKFLOW(Option.WORKFLOW),
    FAST(Option.FAST),
    IMAGE_TO_IMAGE,
    MASK,
    /** Only the part around the mask is drawn, so the picture may be of any size. */
    CROPPED_MASK,
    VAE(Option.VAE),
    CLIP_SKIP(Option.CLIP_SKIP),
    /** Edits follow an instruction and further pictures, where others take a description and a strength. */
    EDIT_BY_INSTRUCTION,
    KEY(Option.AUTH),
    REGIONS(Option.REGIONS),
    TILING(Option.TILING),
    /** {@code [a:b:0.5]}, {@code [a|b]} and {@code AND}. */
    PROMPT_EDITING,
    /** With {@link #EDIT_BY_INSTRUCTION}: given a strength, the model repaints from a description instead. */
    EDIT_STRENGTH,
    /** A workflow whose own CFG is 1, so that its negative prompt counts only when the command raises that. */
    UNGUIDED,
    /** Calls cost nothing and honour a strength and a mask, so Easel may finish a picture in many of them. */
    FINISHING(Option.DETAIL, Option.HIRES_TILE),
    /** The local engine has found a GPU, so a preset may ask for more work. */
    ON_GPU,
    /** Its own high-res pass runs upscaler models. */
    HIRES_UPSCALERS,
    /** It draws a new picture with others beside the prompt. */
    REFERENCES(Option.REFERENCE, Option.TONE, Option.ANGLE);

    @SuppressWarnings("ImmutableEnumChecker") // List.of gives an immutable list.
    private final List<Option<?>> options;

    Feature(Option<?>... options) {
        this.options = List.of(options);
    }

    boolean covers(Option<?> option) {
        return options.contains(option);
    }
}
