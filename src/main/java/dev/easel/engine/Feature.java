package dev.easel.engine;

/** Something that an engine may or may not honour. */
public enum Feature {
    SEED,
    /** Steps, guidance, sampler and schedule. */
    SAMPLING,
    DISTILLED_CFG,
    NEGATIVE_PROMPT,
    /** A second pass at a larger size. */
    HIRES,
    /** What {@code +h} means on a cloud engine. */
    TOP_QUALITY,
    /** A field of its own for vivid or natural. */
    STYLE,
    LORA,
    CONTROL,
    WORKFLOW,
    FAST,
    IMAGE_TO_IMAGE,
    MASK,
    /** Only the part around the mask is drawn, so the picture may be of any size. */
    CROPPED_MASK,
    VAE,
    CLIP_SKIP,
    /** Edits follow an instruction and further pictures, where others take a description and a strength. */
    EDIT_BY_INSTRUCTION,
    KEY
}
