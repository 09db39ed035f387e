package dev.easel.toy;

import dev.easel.base.picture.Resampling;
import dev.easel.inference.vision.ExportedNetwork;
import dev.easel.inference.vision.Levels;
import dev.easel.inference.vision.Runner;
import java.awt.image.BufferedImage;
import java.nio.file.Path;

/** A complete small network. With its entry in {@code models.yaml}, which SmallModelsTest has, it tells the nearer half of a picture. */
public final class ToyNetwork extends ExportedNetwork<BufferedImage, String> {
    public ToyNetwork(Path path) {
        super(path);
    }

    @Override
    public String answer(BufferedImage picture, Runner runner) {
        int width = side(3, 28);
        float[] nearness = run(Levels.IMAGENET.of(Resampling.bilinear(picture, width, side(2, 28))), runner)
                .values();
        return nearness[0] > nearness[width - 1] ? "left" : "right";
    }
}
