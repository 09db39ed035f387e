package dev.easel.diffusion.sampler;

import java.util.function.DoubleUnaryOperator;
import java.util.function.IntConsumer;

/** Ways to walk from noise to a clean latent. A run's state lives in the run, so samplers are shared freely. */
public enum Sampler {
    EULER("Euler", false),
    EULER_ANCESTRAL("Euler a", false),
    HEUN("Heun", false),
    LMS("LMS", false),
    DPM_2("DPM2", true),
    DPM_2_ANCESTRAL("DPM2 a", true),
    DPMPP_2M("DPM++ 2M", true),
    DPMPP_2S_ANCESTRAL("DPM++ 2S a", true),
    DPMPP_SDE("DPM++ SDE", true),
    DPMPP_2M_SDE("DPM++ 2M SDE", true),
    DPMPP_3M_SDE("DPM++ 3M SDE", true),
    /** Without added noise, DDIM is Euler's method in these coordinates (Karras et al., 2022, section 3). */
    DDIM("DDIM", false),
    UNI_PC("UniPC", false),
    LCM("LCM", false);

    private final String label;
    private final boolean prefersKarras;

    Sampler(String label, boolean prefersKarras) {
        this.label = label;
        this.prefersKarras = prefersKarras;
    }

    public String label() {
        return label;
    }

    boolean prefersKarras() {
        return prefersKarras;
    }

    /** @param stepDone told the number of steps done, after each */
    public float[] sample(Denoiser denoiser, float[] start, double[] sigmas, SeededNoise noise, IntConsumer stepDone) {
        return sample(denoiser, start, sigmas, noise, sigma -> 1, stepDone);
    }

    /** @param signal how much of the clean latent there is at a level. The SDE samplers assume all of it */
    float[] sample(
            Denoiser denoiser,
            float[] start,
            double[] sigmas,
            SeededNoise noise,
            DoubleUnaryOperator signal,
            IntConsumer stepDone) {
        Steps steps = new Steps(denoiser, noise, signal);
        Multistep history = new Multistep();
        float[] x = start;
        for (int i = 0; i + 1 < sigmas.length; i++) {
            double from = sigmas[i];
            double to = sigmas[i + 1];
            float[] clean = denoiser.denoise(x, from);
            // LMS alone does not end on the last estimate: its polynomial runs on to zero.
            x = to == 0 && this != LMS
                    ? clean
                    : switch (this) {
                        case EULER, DDIM -> Steps.euler(x, clean, from, to);
                        case EULER_ANCESTRAL -> steps.ancestral(Steps::euler, x, clean, from, to);
                        case HEUN -> steps.heun(x, clean, from, to);
                        case DPM_2 -> steps.dpm2(x, clean, from, to);
                        case DPM_2_ANCESTRAL -> steps.ancestral(steps::dpm2, x, clean, from, to);
                        case DPMPP_2M -> steps.dpmpp2m(x, clean, from, to);
                        case DPMPP_2S_ANCESTRAL -> steps.ancestral(steps::dpmpp2s, x, clean, from, to);
                        case DPMPP_2M_SDE -> steps.dpmpp2mSde(x, clean, from, to);
                        case DPMPP_SDE -> steps.dpmppSde(x, clean, from, to);
                        case DPMPP_3M_SDE ->
                            steps.withNoise(
                                    history.dpmpp3mSde(x, clean, from, to),
                                    to * Math.sqrt(1 - (to / from) * (to / from)));
                        case LMS -> history.lms(x, clean, from, to);
                        case UNI_PC -> history.uniPc(x, clean, from, to);
                        case LCM -> steps.renoised(clean, 0, to);
                    };
            stepDone.accept(i + 1);
        }
        return x;
    }
}
