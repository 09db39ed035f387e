package dev.easel.diffusion.sd;

import static dev.easel.support.Text.quote;

import dev.easel.diffusion.graph.Blueprint;
import dev.easel.diffusion.graph.UnetGraph;
import dev.easel.diffusion.model.Architecture;
import dev.easel.diffusion.model.ModelFamilies;
import dev.easel.diffusion.model.ModelInfo;
import dev.easel.diffusion.model.ModelKind;
import dev.easel.diffusion.weights.SafeTensors;
import dev.easel.diffusion.weights.TensorNames;
import dev.easel.diffusion.weights.Weights;
import dev.easel.support.EaselException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Opens a network that steers a UNet by a hint picture. It mirrors the UNet's first half, so it takes that one's settings. */
public final class ControlNets {
    private ControlNets() {}

    /** @throws EaselException when the file is no ControlNet, or was made for another architecture */
    public static Blueprint open(Path file, SdCheckpoint model) {
        Weights stored = SafeTensors.open(file).weights();
        ModelInfo info = ModelFamilies.identify(stored);
        info.require(ModelKind.CONTROLNET, stored.source());
        Weights weights = TensorNames.controlNet(stored);
        int context = UnetGraph.contextWidth(weights);
        if ((context > 0 && context != UnetGraph.contextWidth(model.unet().weights()))
                || !widths(weights).equals(widths(model.unet().weights()))) {
            throw EaselException.badInput(
                    "other_family",
                    "The ControlNet %s was made for %s, and does not fit this %s model. Choose one that does; `img:models` lists them."
                            .formatted(
                                    quote(stored.source()),
                                    info.architecture()
                                            .filter(other -> !other.equals(model.architecture()))
                                            .map(Architecture::title)
                                            .orElse("another architecture"),
                                    model.architecture().title()));
        }
        return UnetGraph.controlNet(weights, model.unet().config());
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
