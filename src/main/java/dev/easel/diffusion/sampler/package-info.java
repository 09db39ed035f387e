/**
 * The arithmetic from noise to a clean latent. A {@link dev.easel.diffusion.sampler.NoiseModel} gives the levels, and
 * a {@link dev.easel.diffusion.sampler.Sampler} walks down them.
 */
package dev.easel.diffusion.sampler;
