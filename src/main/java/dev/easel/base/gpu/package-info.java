/** What can be known of the machine's GPUs without native code. Entry point: {@link dev.easel.base.gpu.GpuSetup}. */
package dev.easel.base.gpu;
