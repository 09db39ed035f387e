package dev.easel.backend.gpu;

/**
 * An engine's GPU, in bytes.
 *
 * @param held what the engine itself has taken
 */
public record GpuMemory(long total, long free, long held) {}
