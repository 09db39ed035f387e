package dev.easel.diffusion.sd;

import static dev.easel.support.Text.quote;

import dev.easel.diffusion.graph.Blueprint;
import dev.easel.diffusion.graph.Tensor;
import dev.easel.diffusion.graph.UnetGraph;
import dev.easel.diffusion.model.Architecture;
import dev.easel.diffusion.model.DenoiserOptions;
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
import java.util.Map;

/** Opens a network that steers a UNet by a hint picture. It mirrors the UNet's first half, so it takes that one's settings. */
public final class ControlNets {
    /** @param constants its inputs beside the hint and the UNet's own */
    public record Steering(Blueprint network, Map<String, Tensor> constants) {}

    private ControlNets() {}

    static Steering open(DenoiserOptions.ControlNet wanted, SdCheckpoint model) {
        Blueprint network = open(wanted.file(), model);
        Weights stored = TensorNames.controlNet(SafeTensors.open(wanted.file()).weights());
        if (!stored.has(UnetGraph.TASKS)) {
            return new Steering(network, Map.of());
        }
        float[] flags = new float[stored.get(UnetGraph.TASKS).size(0)];
        int task = wanted.task().orElseThrow().number();
        if (task >= flags.length) {
            throw EaselException.badInput(
                    "unsupported_model",
                    "The union ControlNet %s cannot tile or repaint. Use its ProMax version."
                            .formatted(quote(stored.source())));
        }
        flags[task] = 1;
        return new Steering(network, Map.of(UnetGraph.TASK, new Tensor(flags, 1, flags.length)));
    }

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
