package dev.easel.diffusion;

import java.util.Optional;
import java.util.stream.Stream;

/** The architectures that the engine draws with. Models of one family share their LoRAs, VAEs and ControlNets. */
public enum Family {
    SD1("sd15", "SD1.5", 768),
    SD2("sd2", "SD2", 1024),
    SDXL("sdxl", "SDXL", 2048);

    private final String id;
    private final String title;
    private final int contextWidth;

    Family(String id, String title, int contextWidth) {
        this.id = id;
        this.title = title;
        this.contextWidth = contextWidth;
    }

    /** By the width of the text embeddings that a UNet attends to. */
    static Optional<Family> ofContext(int width) {
        return Stream.of(values())
                .filter(family -> family.contextWidth == width)
                .findFirst();
    }

    /** The name of its preset. */
    public String id() {
        return id;
    }

    public String title() {
        return title;
    }

    double latentScale() {
        return this == SDXL ? 0.13025 : 0.18215;
    }

    /** SD2 kept the latent space of SD1, and SDXL has its own. */
    public boolean sharesLatentsWith(Family other) {
        return (this == SDXL) == (other == SDXL);
    }
}
