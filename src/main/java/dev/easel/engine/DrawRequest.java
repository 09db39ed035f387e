package dev.easel.engine;

import dev.easel.valves.Valves;
import java.util.Optional;

/**
 * One picture to draw.
 *
 * @param valves hold the engine's address, key and time limit
 * @param user who asks, for services that want to tell users apart
 */
public record DrawRequest(
        Optional<String> model,
        String family,
        String prompt,
        String negative,
        Settings settings,
        Valves valves,
        String user) {}
