/** Z-Image and Z-Image Turbo, as the family {@link dev.easel.diffusion.zimage.ZImageFamily}. */
package dev.easel.diffusion.zimage;
