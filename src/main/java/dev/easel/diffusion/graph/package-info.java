/**
 * Builds ONNX graphs and runs them. A {@link dev.easel.diffusion.graph.Graph} is put together from
 * {@link dev.easel.diffusion.graph.Layers}, and {@link dev.easel.diffusion.graph.Networks} loads it on a
 * {@link dev.easel.diffusion.graph.Device}.
 */
package dev.easel.diffusion.graph;
