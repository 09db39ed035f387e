package dev.easel.diffusion;

import dev.easel.diffusion.graph.Networks;
import dev.easel.diffusion.graph.Tensor;
import dev.easel.diffusion.sampler.Denoiser;
import dev.easel.diffusion.sampler.SeededNoise;
import dev.easel.diffusion.sampler.Vectors;
import dev.easel.support.Cancellation;
import dev.easel.support.Pictures;
import java.awt.image.BufferedImage;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;

/** The making of one picture: a pass from noise or from a picture, and perhaps a second at a larger size. */
final class Painting {
    private final Generation generation;
    private final Extras extras;
    private final Assembly assembly;
    private final Networks networks;
    private final Conditioning conditioning;
    private final StableDiffusion.StepListener listener;
    private final Cancellation cancellation;
    private final Codec codec;
    private final double[] schedule;
    private int stepsDone;

    Painting(
            Generation generation,
            Extras extras,
            Codec codec,
            Conditioning conditioning,
            StableDiffusion.StepListener listener) {
        this.generation = generation;
        this.extras = extras;
        this.codec = codec;
        this.conditioning = conditioning;
        this.listener = listener;
        assembly = codec.assembly();
        networks = codec.networks();
        cancellation = codec.cancellation();
        schedule = generation.schedule().sigmas(assembly.model().levels(), generation.sampler(), generation.steps());
    }

    BufferedImage paint() {
        Tensor latent = pass(
                generation.width(),
                generation.height(),
                extras.repainting().map(source -> codec.encode(PictureTensors.toTensor(source.picture()))),
                extras.repainting().filter(source -> source.mask().isPresent()),
                firstSteps());
        if (extras.secondPass().isPresent()) {
            Extras.SecondPass second = extras.secondPass().get();
            latent = pass(
                    second.width(),
                    second.height(),
                    Optional.of(enlarged(latent, second)),
                    Optional.empty(),
                    secondSteps());
        }
        return PictureTensors.toPicture(codec.decode(latent));
    }

    private int firstSteps() {
        return stepsAt(extras.repainting().map(Repainting::strength).orElse(1.0));
    }

    private int secondSteps() {
        return extras.secondPass().map(second -> stepsAt(second.strength())).orElse(0);
    }

    private int stepsAt(double strength) {
        return Math.max(1, (int) ((schedule.length - 1) * strength));
    }

    private Tensor enlarged(Tensor latent, Extras.SecondPass second) {
        Planes.Filter filter = second.upscaler().filter;
        if (second.upscaler().latent) {
            return Planes.enlarged(
                    latent, second.width() / StableDiffusion.CELL, second.height() / StableDiffusion.CELL, filter);
        }
        Tensor picture = PictureTensors.clipped(codec.decode(latent));
        return codec.encode(PictureTensors.clipped(Planes.enlarged(picture, second.width(), second.height(), filter)));
    }

    /** Runs the last {@code steps} of the schedule. */
    private Tensor pass(int width, int height, Optional<Tensor> original, Optional<Repainting> masked, int steps) {
        int rows = height / StableDiffusion.CELL;
        int columns = width / StableDiffusion.CELL;
        Model model = assembly.model();
        SeededNoise noise = new SeededNoise(generation.seed());
        Tensor latent = new Tensor(
                noise.next(StableDiffusion.LATENT_CHANNELS * rows * columns),
                1,
                StableDiffusion.LATENT_CHANNELS,
                rows,
                columns);
        double[] sigmas = Arrays.copyOfRange(schedule, schedule.length - 1 - steps, schedule.length);
        float[] start = original.map(clean -> Vectors.mix(1, clean.values(), sigmas[0], latent.values()))
                .orElseGet(() -> Vectors.scaled(
                        generation.schedule().noiseScale(model.levels(), generation.sampler(), sigmas[0]),
                        latent.values()));

        GuidedDenoiser.Scene scene = new GuidedDenoiser.Scene(
                latent,
                model.inpaints() ? surroundings(masked, rows, columns) : List.of(),
                guide(width, height, sigmas));
        int lastStep = stepsDone + steps - 1;
        Denoiser denoiser = new GuidedDenoiser(
                new Unet(
                        networks.get(assembly.denoiser(), cancellation),
                        assembly.shell().map(shell -> networks.get(shell, cancellation)),
                        steps,
                        () -> stepsDone == lastStep),
                model,
                conditioning,
                scene,
                cancellation);
        if (masked.isPresent() && !model.inpaints()) {
            denoiser = keeping(
                    original.orElseThrow().values(),
                    PictureTensors.touchedCells(masked.get().mask().orElseThrow()),
                    denoiser);
        }
        int total = firstSteps() + secondSteps();
        return latent.with(generation
                .sampler()
                .sample(denoiser, start, sigmas, noise, done -> listener.stepDone(++stepsDone, total)));
    }

    /** The mask, and the picture with grey in its place. Without a mask, an inpainting model is told to fill it all. */
    private List<Tensor> surroundings(Optional<Repainting> masked, int rows, int columns) {
        int cell = StableDiffusion.CELL;
        float[] cells = new float[rows * columns];
        Tensor visible;
        if (masked.isPresent()) {
            BufferedImage mask = masked.get().mask().orElseThrow();
            PictureTensors.touchedCells(mask).stream().forEach(index -> cells[index] = 1);
            visible = PictureTensors.greyedOut(masked.get().picture(), mask);
        } else {
            Arrays.fill(cells, 1);
            visible = new Tensor(
                    new float[3 * cells.length * cell * cell], 1, 3, (long) rows * cell, (long) columns * cell);
        }
        return List.of(new Tensor(cells, 1, 1, rows, columns), codec.encode(visible));
    }

    private Optional<GuidedDenoiser.Guide> guide(int width, int height, double[] sigmas) {
        return extras.steering().map(steering -> {
            Tensor signed = PictureTensors.toTensor(
                    steering.hint().getWidth() == width && steering.hint().getHeight() == height
                            ? steering.hint()
                            : Pictures.resize(steering.hint(), width, height));
            float[] values = signed.values();
            for (int i = 0; i < values.length; i++) {
                values[i] = (values[i] + 1) / 2;
            }
            int guided = (int) (steering.end() * (sigmas.length - 1) + 1e-9);
            return new GuidedDenoiser.Guide(
                    networks.get(assembly.controlNet().orElseThrow().network(), cancellation),
                    signed,
                    steering.strength(),
                    sigmas[guided]);
        });
    }

    /** Outside the mask the clean latent is known, so the estimate is replaced by it at every step. */
    private static Denoiser keeping(float[] original, BitSet repainted, Denoiser denoiser) {
        int cells = original.length / StableDiffusion.LATENT_CHANNELS;
        return (x, sigma) -> {
            float[] clean = denoiser.denoise(x, sigma);
            for (int i = 0; i < clean.length; i++) {
                clean[i] = repainted.get(i % cells) ? clean[i] : original[i];
            }
            return clean;
        };
    }
}
