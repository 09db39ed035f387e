package dev.easel.engine.local;

import dev.easel.diffusion.graph.Device;
import dev.easel.home.Environment;
import dev.easel.support.Text;
import java.util.Optional;
import java.util.Set;

/**
 * Where the local engine draws.
 *
 * @param obstacle why that is the CPU although a GPU was to be used
 */
public record DeviceChoice(Device device, Optional<String> obstacle) {
    public static final String VARIABLE = "EASEL_DEVICE";

    /** The launcher packages CUDA where it finds an NVIDIA GPU, so a package that has it is meant to use it. */
    public static DeviceChoice of(Environment environment) {
        String wanted = Text.lower(environment.get(VARIABLE).orElse("auto"));
        if (wanted.equals("cpu") || (wanted.equals("auto") && !Device.isCudaPackaged())) {
            return new DeviceChoice(Device.CPU, Optional.empty());
        }
        Optional<String> obstacle = Set.of("auto", "cuda").contains(wanted)
                ? Device.obstacleToCuda()
                : Optional.of(VARIABLE + " is none of auto, cpu and cuda");
        return new DeviceChoice(obstacle.isEmpty() ? Device.CUDA : Device.CPU, obstacle);
    }

    public Optional<String> warning() {
        return obstacle.map(why ->
                "The local engine uses the CPU, because CUDA cannot be used: %s. It needs NVIDIA's driver, CUDA 12, cuDNN 9 and a package built with `-Pcuda`. `%s=cpu` ends this warning."
                        .formatted(why, VARIABLE));
    }
}
