package dev.easel.language.engine;

import dev.easel.base.Cancellation;
import dev.easel.base.EaselException;
import dev.easel.base.Progress;
import dev.easel.settings.option.EngineId;
import dev.easel.settings.valves.ModelData;
import dev.easel.settings.valves.Valves;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Something that draws. One instance serves all users. The pipeline calls {@link #draw} on a job's thread, one call at a
 * time for engines that use the GPU. Every failure is an {@link EaselException}, after which the engine still works.
 */
public interface Engine {
    /** The id that its plugin declares. */
    EngineId id();

    /** Whether the engine is known to have the model, so that the name alone finds the engine. Contacts no server. */
    default boolean has(String model, ModelData models) {
        return false;
    }

    /** Contacts no server. With no model named, it describes the engine's default. */
    Capabilities describe(Optional<String> model, Optional<String> workflow, ModelData models);

    /** Like {@link #has}, but it may ask the engine's server, and fails when that cannot be asked. */
    default boolean serves(String model, Valves valves, Cancellation cancellation) {
        return has(model, valves.models());
    }

    /**
     * Does what must be done before the plan is final and needs no GPU, such as a download. It reports a status or a step only
     * while it downloads or waits for a download, since the first report lets other jobs have the GPU.
     *
     * @param named whether a person or a workflow chose the model; if not, the engine chooses
     * @return the model to plan with
     */
    default Optional<String> prepare(Optional<String> model, boolean named, Valves valves, Progress progress) {
        return model;
    }

    /** The checkpoints that the engine's server lists. It fails when that cannot be asked. */
    default List<String> models(Valves valves, Cancellation cancellation) {
        return List.of();
    }

    /** For each of these {@link #models} that cannot draw, what it lacks and where to get that. It fails when the server cannot be asked. */
    default Map<String, String> missingFor(List<String> models, Valves valves, Cancellation cancellation) {
        return Map.of();
    }

    /** The names that a {@code <lora:name>} tag can take. It may ask the engine's server, and fails when that cannot be asked. */
    default List<String> loras(Valves valves, Cancellation cancellation) {
        return List.of();
    }

    /** Blocks until the picture is done, and ends soon after the progress's cancellation is requested. */
    Drawing draw(DrawRequest request, Progress progress);

    /**
     * Which of a model's prices a picture has.
     *
     * @param name under {@code picture} in {@code models.yaml}; for any other, the highest counts
     * @param scale of the picture to the one that is listed
     */
    record Tier(String name, double scale) {}

    /** For a paid engine, which also gives {@link Progress#billed} its vendor's usage. Contacts no server. */
    default Tier tier(String model, Settings settings) {
        return new Tier("", 1);
    }

    /** Whether its server makes the hint for a {@code ctl=} of that name from a photo. It may ask the server. */
    default boolean findsHint(String control, Valves valves, Cancellation cancellation) {
        return false;
    }

    /** Called like {@link #draw}, on an engine with {@link Feature#FINISHING}. An unknown upscaler has the code {@code unknown_name}. */
    default UpscaleRequest.Result upscale(UpscaleRequest request, Progress progress) {
        throw EaselException.badInput("unknown_name", id().title() + " has no upscaler models. Leave `hru=` out.");
    }

    /** What else {@code ./easel status} should say, besides whether the engine's server answers. */
    default List<Health> check(Valves valves) {
        return List.of();
    }
}
