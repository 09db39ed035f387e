package dev.easel.diffusion.sampler;

import java.util.List;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.apache.commons.math3.distribution.BetaDistribution;

/** Which noise levels a run visits. */
public enum Schedule {
    /** The sampler's usual schedule, else the model's own spacing. */
    AUTOMATIC("Automatic"),
    UNIFORM("Uniform"),
    NORMAL("Normal"),
    SIMPLE("Simple"),
    SGM_UNIFORM("SGM Uniform"),
    /** Karras et al., 2022, equation 5. */
    KARRAS("Karras"),
    EXPONENTIAL("Exponential"),
    /** Lee et al., "Beta Sampling is All You Need", 2024. */
    BETA("Beta"),
    /** Sabour et al., "Align Your Steps", 2024, table 3. */
    ALIGN_YOUR_STEPS("Align Your Steps");

    private static final List<Double> ALIGNED =
            List.of(14.615, 6.475, 3.861, 2.697, 1.886, 1.396, 0.963, 0.652, 0.399, 0.152, 0.029);
    private static final List<Double> ALIGNED_SDXL =
            List.of(14.615, 6.315, 3.771, 2.181, 1.342, 0.862, 0.555, 0.380, 0.234, 0.113, 0.029);
    private static final NoiseLevels USUAL_LEVELS = NoiseLevels.stableDiffusion();

    private static final double RHO = 7;
    private static final double BETA_SHAPE = 0.6;
    private static final int LCM_TRAINED_STEPS = 50;

    private final String label;

    Schedule(String label) {
        this.label = label;
    }

    public String label() {
        return label;
    }

    /** Falling levels, one for each step, and a final zero. */
    public double[] sigmas(NoiseLevels levels, Sampler sampler, int steps) {
        return DoubleStream.concat(
                        IntStream.range(0, steps)
                                .mapToDouble(step -> sigma(levels, sampler, step, steps))
                                .distinct(),
                        DoubleStream.of(0))
                .toArray();
    }

    /** What the first noise is multiplied by. It follows diffusers, where the convention differs by scheduler. */
    public double noiseScale(NoiseLevels levels, Sampler sampler, double sigma) {
        boolean unitVariance = sampler == Sampler.LCM
                || sampler == Sampler.DDIM
                || sampler == Sampler.UNI_PC
                || (this == AUTOMATIC && levels.spacing() == NoiseLevels.Spacing.LEADING);
        return unitVariance ? Math.hypot(sigma, 1) : sigma;
    }

    private double sigma(NoiseLevels levels, Sampler sampler, int step, int steps) {
        double way = (double) step / Math.max(1, steps - 1);
        int last = levels.count() - 1;
        return switch (this) {
            case AUTOMATIC -> automatic(levels, sampler, step, steps);
            case UNIFORM, NORMAL -> levels.sigmaAt(last * (1 - way));
            case SIMPLE -> levels.sigmaAt(last - Math.floor((double) step * levels.count() / steps));
            case SGM_UNIFORM -> levels.sigmaAt(last * (1 - (double) step / steps));
            case KARRAS ->
                Math.pow(
                        (1 - way) * Math.pow(levels.highest(), 1 / RHO) + way * Math.pow(levels.lowest(), 1 / RHO),
                        RHO);
            case EXPONENTIAL -> levels.highest() * Math.pow(levels.lowest() / levels.highest(), way);
            case ALIGN_YOUR_STEPS -> aligned(levels, (double) step / steps);
            case BETA -> levels.lowest() + (levels.highest() - levels.lowest()) * beta(1 - way);
        };
    }

    static double beta(double share) {
        return new BetaDistribution(BETA_SHAPE, BETA_SHAPE).inverseCumulativeProbability(share);
    }

    /** The table has ten steps. It goes by way of timesteps, so that it also serves a model with other levels. */
    private static double aligned(NoiseLevels levels, double way) {
        List<Double> table = levels.isSdxl() ? ALIGNED_SDXL : ALIGNED;
        double place = way * (table.size() - 1);
        int before = (int) place;
        double sigma = table.get(before) * Math.pow(table.get(before + 1) / table.get(before), place - before);
        return levels.sigmaAt(USUAL_LEVELS.timestepOf(sigma) * (levels.count() - 1) / (USUAL_LEVELS.count() - 1));
    }

    private static double automatic(NoiseLevels levels, Sampler sampler, int step, int steps) {
        if (sampler.prefersKarras()) {
            return KARRAS.sigma(levels, sampler, step, steps);
        }
        int count = levels.count();
        if (sampler == Sampler.LCM && steps <= LCM_TRAINED_STEPS) {
            int skipped = step * LCM_TRAINED_STEPS / steps * (count / LCM_TRAINED_STEPS);
            return levels.sigmaAt(count - 1 - skipped);
        }
        int stride = count / steps;
        return switch (levels.spacing()) {
            case LINSPACE -> UNIFORM.sigma(levels, sampler, step, steps);
            case LEADING -> levels.sigmaAt((steps - 1 - step) * stride + levels.offset());
            case TRAILING -> levels.sigmaAt(Math.rint(count - (double) step * count / steps) - 1);
        };
    }
}
