package dev.easel.diffusion;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.diffusion.graph.Device;
import dev.easel.diffusion.graph.Network;
import dev.easel.diffusion.graph.Networks;
import dev.easel.diffusion.graph.Tensor;
import dev.easel.diffusion.graph.UnetGraph;
import dev.easel.diffusion.graph.VaeGraph;
import dev.easel.diffusion.graph.WeightCache;
import dev.easel.diffusion.sampler.Sampler;
import dev.easel.diffusion.sampler.Schedule;
import dev.easel.diffusion.sampler.SeededNoise;
import dev.easel.diffusion.text.ClipTokenizer;
import dev.easel.support.Cancellation;
import dev.easel.support.Json;
import dev.easel.support.Pictures;
import java.awt.image.BufferedImage;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/** Holds a loaded model to what diffusers_reference.py recorded. */
record Parity(Checkpoint checkpoint, ClipTokenizer tokenizer, StableDiffusion model, Path folder, Path cache)
        implements AutoCloseable {
    private static final double LARGEST_RELATIVE_ERROR = 1e-3;
    static final double LEAST_PSNR = 40;

    static Parity of(Path model, Path vocabulary, Path reference, Path cache) {
        Checkpoint checkpoint = Checkpoint.open(model);
        ClipTokenizer tokenizer = ClipTokenizer.load(vocabulary);
        return new Parity(
                checkpoint,
                tokenizer,
                StableDiffusion.load(checkpoint, tokenizer, new WeightCache(cache), new Cancellation()),
                reference,
                cache);
    }

    JsonNode reference() throws IOException {
        return Json.parse(Files.readAllBytes(folder.resolve("reference.json")));
    }

    void assertAll() throws IOException {
        JsonNode reference = reference();
        for (JsonNode example : reference.path("tokens")) {
            assertThat(tokenizer.encode(example.path("text").asText()))
                    .as(example.path("text").asText())
                    .isEqualTo(
                            Json.items(example.path("ids")).map(JsonNode::asInt).toList());
        }
        Cancellation never = new Cancellation();
        Networks networks = new Networks(new WeightCache(cache));
        Tensor text = networks.get(checkpoint.textStages(1).get(0).network(), never)
                .runTokens(
                        tokenizer
                                .windows(
                                        tokenizer.encode(
                                                reference.at("/tokens/0/text").asText()),
                                        1)
                                .get(0),
                        never);
        assertClose("text_encoder", text, reference);
        long[] latent = {
            1, 4, reference.at("/latent/0").asInt(), reference.at("/latent/1").asInt()
        };
        assertClose(
                "unet",
                networks.get(UnetGraph.build(checkpoint.unet(), checkpoint.unetConfig()), never)
                        .run(
                                Map.of(
                                        "sample",
                                        noise(1, latent),
                                        "timestep",
                                        new Tensor(new float[] {759.5f}, 1),
                                        "encoder_hidden_states",
                                        noise(2, 1, 77, text.size(2))),
                                never),
                reference);
        assertClose(
                "decoder",
                networks.get(VaeGraph.decoder(checkpoint.vae(), checkpoint.vaeConfig()), never)
                        .run(Map.of("latent_sample", noise(3, latent)), never),
                reference);
        networks.close();

        try (Network encoder = Network.load(
                VaeGraph.encoder(checkpoint.vae(), checkpoint.vaeConfig()), new WeightCache(cache), never)) {
            assertClose("encoder", encoder.run(Map.of("sample", noise(4, 1, 3, 40, 56)), never), reference);
        }

        assertThat(reference.path("pictures")).hasSize(3);
        for (JsonNode picture : reference.path("pictures")) {
            Sampler sampler = Stream.of(Sampler.values())
                    .filter(any -> any.label().equals(picture.path("sampler").asText()))
                    .findFirst()
                    .orElseThrow();
            Generation generation = new Generation(
                    picture.path("prompt").asText(),
                    picture.path("negative_prompt").asText(),
                    picture.path("width").asInt(),
                    picture.path("height").asInt(),
                    picture.path("seed").asLong(),
                    picture.path("num_inference_steps").asInt(),
                    picture.path("guidance_scale").asDouble(),
                    sampler,
                    Schedule.AUTOMATIC);
            double psnr = psnr(
                    model.draw(generation, (done, total) -> {}, never),
                    Pictures.decode(Files.readAllBytes(folder.resolve(generation.seed() + ".png"))));
            System.out.printf(
                    Locale.ROOT,
                    "parity: %s %sx%s, PSNR %.1f dB%n",
                    sampler.label(),
                    generation.width(),
                    generation.height(),
                    psnr);
            assertThat(psnr).as(sampler.label()).isGreaterThanOrEqualTo(LEAST_PSNR);
        }
    }

    /** The UNet as it is built for CUDA, run on the CPU. fp16 keeps three digits, so it has a bound of its own. */
    void assertHalfPrecision() throws IOException {
        JsonNode reference = reference();
        try (Network unet = UnetGraph.build(checkpoint.unet(), checkpoint.unetConfig())
                .load(new WeightCache(cache), Device.REHEARSAL, new Cancellation())) {
            Tensor result = unet.run(
                    Map.of(
                            "sample",
                                    noise(
                                            1,
                                            1,
                                            4,
                                            reference.at("/latent/0").asInt(),
                                            reference.at("/latent/1").asInt()),
                            "timestep", new Tensor(new float[] {759.5f}, 1),
                            "encoder_hidden_states", noise(2, 1, 77, UnetGraph.contextWidth(checkpoint.unet()))),
                    new Cancellation());
            assertClose("unet", result, reference, 1e-2);
        }
    }

    static Tensor noise(long seed, long... shape) {
        return new Tensor(new SeededNoise(seed).next((int) LongStream.of(shape).reduce(1, Math::multiplyExact)), shape);
    }

    /** The largest difference over the largest value, so that one wrong element cannot hide in an average. */
    static void assertClose(String network, Tensor actual, JsonNode reference) {
        assertClose(network, actual, reference, LARGEST_RELATIVE_ERROR);
    }

    private static void assertClose(String network, Tensor actual, JsonNode reference, double bound) {
        JsonNode expected = reference.path(network).path("values");
        int stride = reference.path(network).path("stride").asInt();
        assertThat(expected).hasSize((actual.values().length + stride - 1) / stride);
        double difference = 0;
        double largest = 0;
        for (int i = 0; i < expected.size(); i++) {
            difference = Math.max(difference, Math.abs(expected.get(i).asDouble() - actual.values()[i * stride]));
            largest = Math.max(largest, Math.abs(expected.get(i).asDouble()));
        }
        System.out.printf(Locale.ROOT, "parity: %s, relative error %.1e%n", network, difference / largest);
        assertThat(difference / largest).as(network).isLessThan(bound);
    }

    static double psnr(BufferedImage actual, BufferedImage expected) {
        assertThat(List.of(actual.getWidth(), actual.getHeight()))
                .isEqualTo(List.of(expected.getWidth(), expected.getHeight()));
        int[] ours = actual.getRaster().getPixels(0, 0, actual.getWidth(), actual.getHeight(), (int[]) null);
        int[] theirs = expected.getRaster().getPixels(0, 0, actual.getWidth(), actual.getHeight(), (int[]) null);
        return psnr(ours, theirs);
    }

    static double psnr(int[] ours, int[] theirs) {
        assertThat(ours).hasSameSizeAs(theirs);
        assertThat(IntStream.of(theirs).distinct().count())
                .as("a flat picture would prove nothing")
                .isGreaterThan(30);
        return 10
                * Math.log10(255.0
                        * 255
                        / IntStream.range(0, ours.length)
                                .mapToDouble(i -> Math.pow(ours[i] - theirs[i], 2))
                                .average()
                                .orElseThrow());
    }

    @Override
    public void close() {
        model.close();
    }
}
