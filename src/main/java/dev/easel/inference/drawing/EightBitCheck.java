package dev.easel.inference.drawing;

import dev.easel.inference.diffusion.model.DenoiserOptions.Precision;
import dev.easel.inference.diffusion.pipeline.Psnr;
import dev.easel.inference.onnx.Rounding;
import dev.easel.inference.onnx.Tensor;
import java.awt.image.BufferedImage;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;

/**
 * Finds out whether one model's pictures bear 8 bits, and which of its layers must stay in fp32 for that. A check that was
 * cancelled goes on from its last picture when it is run again.
 */
final class EightBitCheck {

    /** Pictures are to stay above 38 dB, and those that were not tried scatter around those that were. */
    static final double LEAST_PSNR = 40;

    private static final List<Integer> SEEDS = List.of(1, 2);

    /** Of the layers, the worst first. With more in fp32, little would be gained. */
    private static final List<Double> EXACT_SHARES = List.of(0.0, 0.1, 0.3);

    /** @param psnr of the worse picture in the last form that was tried */
    record Verdict(double psnr, Set<String> exactLayers) {
        boolean passed() {
            return psnr >= LEAST_PSNR;
        }

        Precision precision() {
            return Precision.of(new Rounding(exactLayers, false));
        }
    }

    interface Drawer {
        BufferedImage draw(Precision precision, int seed, Consumer<Map<String, Tensor>> watcher);
    }

    private final Map<List<?>, BufferedImage> pictures = new HashMap<>();
    private Map<String, Double> errors = Map.of();

    Verdict run(Drawer drawer) {
        SEEDS.forEach(seed -> picture(drawer, Precision.USUAL, seed));
        Verdict verdict = new Verdict(0, Set.of());
        for (int tried = 0; tried < EXACT_SHARES.size() && !verdict.passed(); tried++) {
            Set<String> exact = worstLayers(drawer, EXACT_SHARES.get(tried));
            verdict = new Verdict(lowestPsnr(drawer, Precision.of(new Rounding(exact, false))), exact);
        }
        return verdict;
    }

    private double lowestPsnr(Drawer drawer, Precision rounded) {
        double lowest = 100;
        for (int next = 0; next < SEEDS.size() && lowest >= LEAST_PSNR; next++) {
            int seed = SEEDS.get(next);
            lowest = Math.min(
                    lowest, Psnr.between(picture(drawer, Precision.USUAL, seed), picture(drawer, rounded, seed)));
        }
        return lowest;
    }

    private BufferedImage picture(Drawer drawer, Precision precision, int seed) {
        return pictures.computeIfAbsent(List.of(precision, seed), any -> drawer.draw(precision, seed, outputs -> {}));
    }

    private Set<String> worstLayers(Drawer drawer, double share) {
        if (share > 0 && errors.isEmpty()) {
            Map<String, Double> worst = new HashMap<>();
            drawer.draw(
                    Precision.of(Rounding.MEASURED),
                    SEEDS.get(0),
                    outputs ->
                            Rounding.errorsIn(outputs).forEach((layer, error) -> worst.merge(layer, error, Math::max)));
            errors = worst;
        }
        return errors.entrySet().stream()
                .sorted(Map.Entry.<String, Double>comparingByValue().reversed())
                .limit((long) Math.ceil(share * errors.size()))
                .map(Map.Entry::getKey)
                .collect(Collectors.toSet());
    }
}
