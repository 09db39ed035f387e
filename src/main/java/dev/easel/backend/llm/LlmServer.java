package dev.easel.backend.llm;

import dev.easel.base.Cancellation;
import java.util.List;
import java.util.Optional;

/** Something that keeps language models in a GPU's memory. Its calls throw an {@link EaselException} when it cannot be asked. */
public interface LlmServer {
    /** @param vram how much of its size is on the GPU */
    record Loaded(String name, long size, long vram) {
        public boolean isOnGpu() {
            return vram > 0;
        }

        /** The layers that the GPU has no room for are on the CPU. */
        public boolean isSplit() {
            return isOnGpu() && vram < size;
        }
    }

    String title();

    /** Whether someone said that it runs. If not, its absence is no news. */
    boolean isExpected();

    boolean isSameModel(String name, String other);

    List<Loaded> loaded(Cancellation cancellation);

    /** Of the model's files; empty when it has no such model. */
    Optional<Long> sizeOf(String model, Cancellation cancellation);

    /** It may return before the memory is free. */
    void unload(String model, Cancellation cancellation);
}
