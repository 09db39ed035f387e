package dev.easel.template;

import dev.easel.template.draw.Distribution;

/** The weights written before a choice's options. */
record Weights(Distribution distribution) {}
