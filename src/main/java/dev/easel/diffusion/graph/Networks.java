package dev.easel.diffusion.graph;

import dev.easel.support.Cancellation;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Collectors;

/** The networks that are loaded. One that two models or two runs share is loaded once. Not safe for several threads. */
public final class Networks implements AutoCloseable {
    /** Each has threads and working memory of its own, however small its weights are. */
    private static final int MOST_SPARE = 12;

    /** By origin. It outlasts {@link #close}, so that no picture is drawn twice for the same reason. */
    private final Set<String> overflowing = new HashSet<>();

    private record Loaded(String origin, long bytes, Network network) {}

    private final WeightCache cache;
    private final Supplier<Device> device;
    /** By identity, the least recently used first. */
    private final Map<String, Loaded> loaded = new LinkedHashMap<>();

    public Networks(WeightCache cache) {
        this(cache, () -> Device.CPU);
    }

    /** @param device asked at the first load, since finding it out takes time */
    public Networks(WeightCache cache, Supplier<Device> device) {
        this.device = device;
        this.cache = cache;
    }

    public boolean holds(Blueprint blueprint) {
        return loaded.containsKey(blueprint.identity());
    }

    public Network get(Blueprint blueprint, Cancellation cancellation) {
        String identity = blueprint.identity();
        Loaded network = loaded.remove(identity);
        if (network == null) {
            Blueprint chosen = isWidened(blueprint)
                    ? blueprint.inFullPrecision(device.get()).orElse(blueprint)
                    : blueprint;
            network = new Loaded(
                    blueprint.origin(), blueprint.weightBytes(), chosen.load(cache, device.get(), cancellation));
        }
        loaded.put(identity, network);
        return network.network;
    }

    /** From now on the network is loaded without fp16. False if it had none. */
    public boolean widen(Blueprint blueprint) {
        if (blueprint.inFullPrecision(device.get()).isEmpty() || !overflowing.add(blueprint.origin())) {
            return false;
        }
        Optional.ofNullable(loaded.remove(blueprint.identity())).ifPresent(narrow -> narrow.network.close());
        return true;
    }

    public boolean isWidened(Blueprint blueprint) {
        return overflowing.contains(blueprint.origin());
    }

    /** Closes what the wanted networks replace, and then the oldest others until the rest fit into {@code spareBytes}. */
    public void makeRoom(List<Blueprint> wanted, long spareBytes) {
        Set<String> identities = wanted.stream().map(Blueprint::identity).collect(Collectors.toSet());
        Set<String> origins = wanted.stream().map(Blueprint::origin).collect(Collectors.toSet());
        List<Map.Entry<String, Loaded>> newestFirst = new ArrayList<>(loaded.entrySet());
        Collections.reverse(newestFirst);
        long room = spareBytes;
        int kept = 0;
        for (Map.Entry<String, Loaded> entry : newestFirst) {
            Loaded other = entry.getValue();
            if (identities.contains(entry.getKey())) {
                continue;
            }
            if (origins.contains(other.origin) || other.bytes > room || kept == MOST_SPARE) {
                loaded.remove(entry.getKey());
                other.network.close();
            } else {
                room -= other.bytes;
                kept++;
            }
        }
    }

    /** Closes them all. More may be loaded afterwards. */
    @Override
    public void close() {
        loaded.values().forEach(each -> each.network.close());
        loaded.clear();
    }
}
