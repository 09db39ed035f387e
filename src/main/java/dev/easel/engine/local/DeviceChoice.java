package dev.easel.engine.local;

import static java.util.stream.Collectors.joining;

import dev.easel.diffusion.graph.Device;
import dev.easel.home.Environment;
import dev.easel.support.Text;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * Where the local engine draws.
 *
 * @param obstacle why that is the CPU although a GPU was to be used, and what would help
 */
public record DeviceChoice(Device device, Optional<String> obstacle) {
    public static final String VARIABLE = "EASEL_DEVICE";

    /** The launcher packages a GPU's code where it finds that GPU, so a package that has it is meant to use it. */
    public static DeviceChoice of(Environment environment) {
        String wanted = Text.lower(environment.get(VARIABLE).orElse("auto"));
        List<Device> candidates = Device.gpus().stream()
                .filter(gpu -> wanted.equals("auto") ? gpu.isPackaged() : wanted.equals(Text.lower(gpu.name())))
                .toList();
        if (candidates.isEmpty() && !wanted.equals("auto") && !wanted.equals("cpu")) {
            String gpus =
                    Device.gpus().stream().map(gpu -> Text.lower(gpu.name())).collect(joining(", "));
            return new DeviceChoice(
                    Device.CPU, Optional.of("%s is none of auto, %s and cpu".formatted(VARIABLE, gpus)));
        }
        List<String> obstacles = new ArrayList<>();
        for (Device gpu : candidates) {
            Optional<String> obstacle = gpu.obstacle();
            if (obstacle.isEmpty()) {
                return new DeviceChoice(gpu, Optional.empty());
            }
            obstacles.add(
                    "%s cannot be used: %s. It needs %s".formatted(gpu.label(), obstacle.get(), gpu.requirements()));
        }
        return new DeviceChoice(Device.CPU, obstacles.stream().reduce((first, next) -> first + ". " + next));
    }

    public Optional<String> warning() {
        return obstacle.map(why ->
                "The local engine uses the CPU, because %s. `%s=cpu` ends this warning.".formatted(why, VARIABLE));
    }
}
