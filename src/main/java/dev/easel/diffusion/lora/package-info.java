/**
 * LoRA files, starting at {@link dev.easel.diffusion.lora.Lora}. {@link dev.easel.diffusion.lora.Merge} adds one to a
 * model's weights; {@link dev.easel.diffusion.lora.Update#beside} keeps it beside weights that must stay quantised.
 */
package dev.easel.diffusion.lora;
