package dev.easel.testing;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** Full-size models with random weights, which stay in the peers' cache. */
public final class BenchmarkModels {
    private BenchmarkModels() {}

    /** The folder with {@code sd15.safetensors}. */
    public static Path sd15() throws IOException, InterruptedException {
        Peer diffusers = Peer.install("diffusers");
        Path folder = diffusers.folder().getParent().resolveSibling("benchmark");
        if (!Files.exists(folder.resolve("models"))) {
            diffusers.python("benchmark.py", "write", folder);
        }
        return folder.resolve("models");
    }
}
