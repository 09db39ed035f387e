/** Checks a GPU's operators, and fits a picture into its memory. Entry points: {@link dev.easel.diffusion.device.OperatorCheck} and {@link dev.easel.diffusion.device.GpuPlan}. */
package dev.easel.diffusion.device;
