/** Who may use a GPU or a vendor now, and what is unloaded for them. Entry point: {@link dev.easel.backend.gpu.Turns}. */
package dev.easel.backend.gpu;
