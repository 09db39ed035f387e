/**
 * Seeded choices among indices, and the limits on their work. Start at {@link dev.easel.template.draw.Distribution}; {@link
 * dev.easel.template.draw.Combinations} takes its place in a sweep.
 */
package dev.easel.template.draw;
