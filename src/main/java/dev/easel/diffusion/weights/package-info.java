/**
 * Reads tensors from safetensors and GGUF files, starting at {@link dev.easel.diffusion.weights.WeightFiles}. A
 * {@link dev.easel.diffusion.weights.Weight} is a slice of a mapped file in one {@link dev.easel.diffusion.weights.Encoding},
 * or a view of such a slice.
 */
package dev.easel.diffusion.weights;
