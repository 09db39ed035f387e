/** Prompts to CLIP's weighted tokens, starting at {@link dev.easel.diffusion.text.Window#of}. */
package dev.easel.diffusion.text;
