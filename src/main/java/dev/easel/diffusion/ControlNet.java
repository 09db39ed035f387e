package dev.easel.diffusion;

import static dev.easel.support.Text.quote;

import dev.easel.diffusion.graph.Blueprint;
import dev.easel.diffusion.graph.UnetGraph;
import dev.easel.diffusion.weights.SafeTensors;
import dev.easel.diffusion.weights.TensorNames;
import dev.easel.diffusion.weights.Weights;
import dev.easel.support.EaselException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** A network that steers a UNet by a hint picture. It mirrors the UNet's first half, so it takes that one's settings. */
public record ControlNet(Blueprint network) {
    /** @throws EaselException when the file is no ControlNet, or was made for another architecture */
    public static ControlNet open(Path file, Checkpoint model) {
        Weights stored = SafeTensors.open(file).weights();
        Contents contents = Contents.of(stored);
        contents.require(Contents.Kind.CONTROLNET, stored.source());
        Weights weights = TensorNames.controlNet(stored);
        int context = UnetGraph.contextWidth(weights);
        if ((context > 0 && context != UnetGraph.contextWidth(model.unet()))
                || !widths(weights).equals(widths(model.unet()))) {
            throw EaselException.badInput(
                    "other_family",
                    "The ControlNet %s was made for %s, and does not fit this %s model. Choose one that does; `img:models` lists them."
                            .formatted(
                                    quote(stored.source()),
                                    contents.family()
                                            .filter(other -> other != model.family())
                                            .map(Family::title)
                                            .orElse("another architecture"),
                                    model.family().title()));
        }
        return new ControlNet(UnetGraph.controlNet(weights, model.unetConfig()));
    }

    private static List<Integer> widths(Weights network) {
        List<Integer> widths = new ArrayList<>();
        for (int level = 0; level < network.blocks("down_blocks"); level++) {
            String block = "down_blocks." + level + ".resnets";
            for (int layer = 0; layer < network.blocks(block); layer++) {
                widths.add(network.get(block + "." + layer + ".conv2.weight").size(0));
            }
        }
        return widths;
    }
}
