/**
 * What a model family declares, starting at {@link dev.easel.diffusion.model.ModelFamily}. The rest of Easel opens
 * models through {@link dev.easel.diffusion.model.ModelFamilies}.
 */
package dev.easel.diffusion.model;
