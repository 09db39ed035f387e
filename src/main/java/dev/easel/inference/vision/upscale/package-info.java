/** Networks that enlarge a picture, starting at {@link dev.easel.inference.vision.upscale.TiledUpscaler}. They run in the worker. */
package dev.easel.inference.vision.upscale;
