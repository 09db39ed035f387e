package dev.easel.base.gpu;

import java.util.Optional;

/**
 * A GPU.
 *
 * @param pciId vendor and device, as in {@code 1002:73bf}; empty where the system does not tell
 * @param uuid NVIDIA's; empty for others
 * @param memory empty where the system does not tell, and where the GPU shares the main memory
 */
public record Card(String name, String pciId, String uuid, String driver, Optional<Memory> memory) {
    /** In bytes. */
    public record Memory(long total, long free) {}

    public boolean isNvidia() {
        return !uuid.isEmpty();
    }
}
