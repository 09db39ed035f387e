/**
 * Drawing, image to image, inpainting and high-res for every family: {@link dev.easel.diffusion.pipeline.Pipeline}.
 */
package dev.easel.diffusion.pipeline;
