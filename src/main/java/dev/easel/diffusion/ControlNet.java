package dev.easel.diffusion;

import dev.easel.diffusion.graph.Blueprint;
import dev.easel.diffusion.sd.ControlNets;
import java.nio.file.Path;

/** @deprecated forwards to {@link ControlNets} */
@Deprecated
public record ControlNet(Blueprint network) {
    public static ControlNet open(Path file, Checkpoint model) {
        return new ControlNet(ControlNets.open(file, model.current()));
    }
}
