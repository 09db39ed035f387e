/** The SD1.5, SD2 and SDXL family: {@link dev.easel.diffusion.sd.SdFamily}. */
package dev.easel.diffusion.sd;
