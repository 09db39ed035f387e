/** Draws on ComfyUI. Entry point: {@link dev.easel.engine.comfyui.ComfyPlugin}. */
package dev.easel.engine.comfyui;
