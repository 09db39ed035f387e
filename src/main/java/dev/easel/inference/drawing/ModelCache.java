package dev.easel.inference.drawing;

import dev.easel.base.Progress;
import dev.easel.inference.diffusion.device.GpuNeeds;
import dev.easel.inference.diffusion.device.GpuPlan;
import dev.easel.inference.diffusion.model.NetworkRunner;
import dev.easel.inference.diffusion.pipeline.Components;
import dev.easel.inference.diffusion.pipeline.Conditioning;
import dev.easel.inference.diffusion.pipeline.PictureRequest;
import dev.easel.inference.diffusion.pipeline.Pipeline;
import dev.easel.inference.onnx.Blueprint;
import dev.easel.inference.onnx.Networks;
import dev.easel.inference.onnx.Placement;
import dev.easel.inference.onnx.Tensor;
import java.awt.image.BufferedImage;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/** What stays in memory from one picture to the next: networks, a tokenizer and prompts' encodings. For one thread. */
final class ModelCache {
    private static final long LARGE_LOAD = 1_000_000_000;

    /** Each is usually of two texts, and the largest of those take 30 MB. */
    private static final int MOST_ENCODINGS = 4;

    private final Networks networks;
    private final Map<List<?>, Object> tokenizers = new HashMap<>();

    /** The least recently used first. */
    private final Map<EncodingKey, Conditioning> encodings = new LinkedHashMap<>();

    private final KeptBuffers buffers = new KeptBuffers();
    private boolean takesTurns;

    private record EncodingKey(String conditioner, Conditioning.Texts texts) {}

    ModelCache(Networks networks) {
        this.networks = networks;
    }

    Map<List<?>, Object> tokenizers() {
        return tokenizers;
    }

    /** Loads what is missing, in the order that the memory allows. */
    BufferedImage draw(DrawSpec spec, Components components, Memory.Fit fit, Progress progress) {
        return draw(spec, components, fit, progress, outputs -> {});
    }

    BufferedImage draw(
            DrawSpec spec,
            Components components,
            Memory.Fit fit,
            Progress progress,
            Consumer<Map<String, Tensor>> watcher) {
        NetworkRunner runner = new NetworkRunner(networks, progress.cancellation(), watcher);
        PictureRequest picture = spec.picture();
        String name = spec.model().name();
        Conditioning.Texts texts = Conditioning.Texts.of(picture, components);
        texts.positives().stream()
                .flatMap(words -> components.conditioner().warnings(words).stream())
                .distinct()
                .forEach(progress::warn);
        EncodingKey key = new EncodingKey(components.conditioner().identity(), texts);
        Conditioning text = encodings.remove(key);
        if (text == null) {
            List<Blueprint> encoders = components.conditioner().networks();
            networks.makeRoom(fit.inTurn() ? encoders : components.networks(), fit.spare());
            load(encoders, name, runner, progress);
            progress.status("Reading the prompt");
            text = Conditioning.of(texts, components.conditioner(), runner);
        }
        remember(key, text);

        networks.makeRoom(fit.inTurn() ? components.pictureNetworks() : components.networks(), fit.spare());
        load(takesTurns ? components.denoiser().networks() : components.drawingNetworks(), name, runner, progress);
        progress.step("Drawing", 0, picture.sampling().steps());
        Pipeline pipeline = new Pipeline(components, runner, fit.tile());
        BufferedImage drawn = pipeline.draw(picture, text, new StepReporter(spec.previews(), progress));
        if (pipeline.hasOverflowed()) {
            progress.warn(
                    "This model overflows in fp16, which gives a black picture, so it was drawn in fp32. That is slower.");
        }
        return drawn;
    }

    void place(Placement placement, Components components) {
        networks.place(placement, components.networks());
        takesTurns = !placement.turns().isEmpty();
    }

    void makeRoomForBuffers(GpuNeeds needs, GpuPlan plan, long room) {
        if (buffers.overflowsWith(needs, plan, room)) {
            networks.close();
        }
    }

    void clear() {
        networks.close();
        buffers.clear();
        tokenizers.clear();
        encodings.clear();
    }

    private void remember(EncodingKey key, Conditioning text) {
        encodings.put(key, text);
        while (encodings.size() > MOST_ENCODINGS
                || (encodings.size() > 1
                        && encodings.values().stream()
                                        .mapToInt(Conditioning::size)
                                        .sum()
                                > 2 * MOST_ENCODINGS)) {
            encodings.remove(encodings.keySet().iterator().next());
        }
    }

    private void load(List<Blueprint> wanted, String name, NetworkRunner runner, Progress progress) {
        long bytes = wanted.stream()
                .filter(network -> !networks.holds(network))
                .mapToLong(Blueprint::weightBytes)
                .sum();
        if (bytes > 0) {
            progress.status("Loading " + name);
        }
        wanted.forEach(runner::load);
        if (bytes > LARGE_LOAD) {
            // Converting weights swells the heap, and drawing allocates too little to make it shrink.
            System.gc();
        }
    }
}
