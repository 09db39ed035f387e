/** FLUX.2 klein, as the family {@link dev.easel.diffusion.flux2.KleinFamily}. */
package dev.easel.diffusion.flux2;
