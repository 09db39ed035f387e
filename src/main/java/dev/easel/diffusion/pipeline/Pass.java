package dev.easel.diffusion.pipeline;

import dev.easel.command.Control;
import dev.easel.diffusion.graph.Tensor;
import dev.easel.diffusion.model.DenoisingPass;
import dev.easel.diffusion.model.LatentFormat;
import dev.easel.diffusion.model.NetworkRunner;
import dev.easel.diffusion.sampler.Denoiser;
import dev.easel.diffusion.sampler.NoiseModel;
import dev.easel.diffusion.sampler.Sampling;
import dev.easel.diffusion.sampler.SeededNoise;
import dev.easel.diffusion.sampler.Vectors;
import java.awt.image.BufferedImage;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.IntConsumer;

/** One walk down the noise levels, at one size. It is run once. */
final class Pass implements DenoisingPass {
    private final Components components;
    private final PictureRequest request;
    private final LatentFormat format;
    private final int width;
    private final int height;
    private final double[] sigmas;

    private Optional<Tensor> original = Optional.empty();
    private Optional<Masked> masked = Optional.empty();
    private List<Tensor> maskChannels = List.of();
    private List<Tensor> references = List.of();
    private int stepsDone;

    private record Masked(BufferedImage mask, BufferedImage picture) {}

    /** @param strength the share of the schedule that is run, from its end */
    Pass(Components components, PictureRequest request, int width, int height, double strength) {
        this.components = components;
        this.request = request;
        this.width = width;
        this.height = height;
        format = components.encoding().latents();
        sigmas = components.noise().sigmas(request.sampling(), rows() * columns(), strength);
    }

    void startFrom(Tensor latent) {
        original = Optional.of(latent);
    }

    /** @param picture the one that the pass starts from */
    void confineTo(BufferedImage mask, BufferedImage picture) {
        masked = Optional.of(new Masked(mask, picture));
    }

    Tensor run(Conditioning text, VaeCodec codec, Consumer<Tensor> estimated, IntConsumer stepDone) {
        boolean takesMask = components.denoiser().takesMask();
        maskChannels = takesMask ? maskChannels(codec) : List.of();
        references = request.edits().references().stream().map(codec::encode).toList();

        NoiseModel model = components.noise();
        Sampling sampling = request.sampling();
        SeededNoise random = new SeededNoise(sampling.seed());
        float[] noise = random.next(format.channels() * rows() * columns());
        float[] start = original.map(clean -> model.noised(clean.values(), noise, sigmas[0]))
                .orElseGet(() -> model.start(sampling, noise, sigmas[0]));

        NoiseModel.Prediction network = guided(text, codec.runner());
        Denoiser free = model.denoiser((input, sigma) -> NoPicture.requireNumbers(network.predict(input, sigma)));
        Denoiser denoiser = masked.isPresent() && !takesMask ? keepingUnmasked(free) : free;
        return shaped(model.sample(sampling.sampler(), watched(denoiser, estimated), start, sigmas, random, done -> {
            stepsDone = done;
            stepDone.accept(done);
        }));
    }

    private Denoiser watched(Denoiser denoiser, Consumer<Tensor> estimated) {
        return (x, sigma) -> {
            float[] clean = denoiser.denoise(x, sigma);
            estimated.accept(shaped(clean));
            return clean;
        };
    }

    /** Classifier-free guidance (Ho and Salimans, 2022). */
    private NoiseModel.Prediction guided(Conditioning text, NetworkRunner runner) {
        NoiseModel.Prediction positive = components.denoiser().begin(this, text.positive(), runner);
        if (text.negative().isEmpty()) {
            return positive;
        }
        NoiseModel.Prediction negative =
                components.denoiser().begin(this, text.negative().get(), runner);
        return (input, sigma) ->
                Vectors.mix(guidance(), positive.predict(input, sigma), 1 - guidance(), negative.predict(input, sigma));
    }

    /** Outside the mask the clean latent is known, so the estimate is replaced by it at every step. */
    private Denoiser keepingUnmasked(Denoiser denoiser) {
        float[] known = original.orElseThrow().values();
        BitSet repainted = PictureTensors.touchedCells(masked.orElseThrow().mask, format.cell());
        int cells = rows() * columns();
        return (x, sigma) -> {
            float[] clean = denoiser.denoise(x, sigma);
            for (int i = 0; i < clean.length; i++) {
                clean[i] = repainted.get(i % cells) ? clean[i] : known[i];
            }
            return clean;
        };
    }

    /** The mask, and the picture with grey in its place. Without a mask, the network is told to fill it all. */
    private List<Tensor> maskChannels(VaeCodec codec) {
        float[] cells = new float[rows() * columns()];
        Tensor visible;
        if (masked.isPresent()) {
            BufferedImage mask = masked.get().mask;
            PictureTensors.touchedCells(mask, format.cell()).stream().forEach(index -> cells[index] = 1);
            visible = PictureTensors.greyedOut(masked.get().picture, mask);
        } else {
            Arrays.fill(cells, 1);
            visible = new Tensor(new float[3 * height * width], 1, 3, height, width);
        }
        return List.of(new Tensor(cells, 1, 1, rows(), columns()), codec.encode(visible));
    }

    @Override
    public Optional<Control> control() {
        return request.edits()
                .control()
                .map(hint -> new Control(
                        PictureTensors.toHint(hint.picture(), width, height),
                        hint.strength(),
                        sigmas[(int) (hint.end() * steps() + 1e-9)]));
    }

    @Override
    public Tensor shaped(float[] values) {
        return new Tensor(values, 1, format.channels(), rows(), columns());
    }

    @Override
    public int rows() {
        return height / format.cell();
    }

    @Override
    public int columns() {
        return width / format.cell();
    }

    @Override
    public int steps() {
        return sigmas.length - 1;
    }

    @Override
    public int stepsLeft() {
        return steps() - stepsDone;
    }

    @Override
    public double guidance() {
        return request.prompts().guidance();
    }

    @Override
    public List<Tensor> maskChannels() {
        return maskChannels;
    }

    @Override
    public List<Tensor> references() {
        return references;
    }
}
