/** Networks that enlarge a picture, starting at {@link dev.easel.upscale.UpscaleModel}. They run in the worker. */
package dev.easel.upscale;
