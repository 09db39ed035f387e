package dev.easel.inference.drawing;

import dev.easel.base.Cancellation;
import dev.easel.base.Progress;
import dev.easel.inference.diffusion.model.DenoiserOptions.Precision;
import dev.easel.inference.diffusion.pipeline.Components;
import dev.easel.inference.onnx.Device;
import java.time.Duration;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import java.util.function.Predicate;

/** Whether a CPU draws a picture in 8 bits: in fast mode, and otherwise once the model has passed its check. */
final class PrecisionChoice {

    /**
     * @param leastBytes of a denoiser's 8-bit form. A smaller one gains too little to be checked
     * @param quiet how long after a picture a check starts, so that it leaves the audit and the next picture alone
     */
    record Policy(Predicate<Device> suits, long leastBytes, Duration quiet) {
        static final Policy USUAL = new Policy(Device::suitsEightBits, 100_000_000, Duration.ofSeconds(30));
    }

    private final Policy policy;
    private final EightBitVerdicts verdicts;
    private final ModelCache cache;
    private final LongSupplier memory;

    PrecisionChoice(Policy policy, EightBitVerdicts verdicts, ModelCache cache, LongSupplier memory) {
        this.policy = policy;
        this.verdicts = verdicts;
        this.cache = cache;
        this.memory = memory;
    }

    /** @param note is told what DETAILS should say */
    Precision of(DrawSpec spec, Device device, ModelAssembler assembler, Consumer<String> note) {
        if (!policy.suits.test(device) || (!spec.fast() && spec.room().narrowest() != DrawSpec.Narrowest.AUTO)) {
            return Precision.USUAL;
        }
        // Guidance multiplies the errors, so a check without it says little about a picture with it.
        Optional<String> model = assembler
                .eightBitOrigin(policy.leastBytes)
                .map(origin -> origin + (spec.picture().prompts().guidance() > 2 ? " guided" : ""));
        Optional<EightBitCheck.Verdict> verdict = model.flatMap(verdicts::of);
        if (spec.fast()) {
            return verdict.map(EightBitCheck.Verdict::precision).orElse(Precision.INT8);
        }
        if (verdict.isEmpty()) {
            model.ifPresent(unchecked -> verdicts.checkLater(unchecked, stop -> drawer(spec, stop)));
        }
        Optional<EightBitCheck.Verdict> passed = verdict.filter(EightBitCheck.Verdict::passed);
        passed.ifPresent(found -> note.accept(String.format(
                Locale.ROOT,
                "Most of the UNet is in 8 bits, which was %.0f dB from exact in this model's check",
                found.psnr())));
        return passed.map(EightBitCheck.Verdict::precision).orElse(Precision.USUAL);
    }

    private EightBitCheck.Drawer drawer(DrawSpec spec, Cancellation stop) {
        Progress silent = Progress.silent(stop);
        return (precision, seed, watcher) -> {
            DrawSpec trial = spec.trial(seed);
            Components components =
                    new ModelAssembler(trial.model(), cache.tokenizers(), silent).assemble(precision, false);
            return cache.draw(
                    trial, components, Memory.fit(components, trial.largest(), 0, memory.getAsLong()), silent, watcher);
        };
    }
}
