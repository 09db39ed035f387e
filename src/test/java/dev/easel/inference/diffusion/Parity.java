package dev.easel.inference.diffusion;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.backend.engine.local.LocalAssembler;
import dev.easel.base.Cancellation;
import dev.easel.base.Json;
import dev.easel.inference.diffusion.network.UnetGraph;
import dev.easel.inference.diffusion.pipeline.Components;
import dev.easel.inference.diffusion.pipeline.PictureRequest;
import dev.easel.inference.diffusion.pipeline.Pipeline;
import dev.easel.inference.diffusion.pipeline.Prompts;
import dev.easel.inference.diffusion.sampler.Sampler;
import dev.easel.inference.diffusion.sampler.SeededNoise;
import dev.easel.inference.diffusion.sd.ClipConditioner;
import dev.easel.inference.diffusion.sd.SdCheckpoint;
import dev.easel.inference.diffusion.text.ClipTokenizer;
import dev.easel.inference.onnx.Blueprint;
import dev.easel.inference.onnx.Device;
import dev.easel.inference.onnx.Network;
import dev.easel.inference.onnx.Networks;
import dev.easel.inference.onnx.Tensor;
import dev.easel.inference.onnx.WeightCache;
import dev.easel.testing.TestPictures;
import java.awt.image.BufferedImage;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/** Holds a loaded model to what diffusers_reference.py recorded. */
record Parity(SdCheckpoint checkpoint, Components components, Path folder, WeightCache cache) {
    private static final double LARGEST_RELATIVE_ERROR = 1e-3;
    static final double LEAST_PSNR = 40;

    static Parity of(Path model, Path reference, Path cache) {
        return new Parity(
                SdCheckpoint.open(model),
                new LocalAssembler(model.getParent()).assemble(model),
                reference,
                new WeightCache(cache));
    }

    ClipTokenizer tokenizer() {
        return ((ClipConditioner) components.conditioner()).tokenizer();
    }

    JsonNode reference() throws IOException {
        return Json.parse(Files.readAllBytes(folder.resolve("reference.json")));
    }

    void assertAll() throws IOException {
        JsonNode reference = reference();
        for (JsonNode example : reference.path("tokens")) {
            assertThat(tokenizer().encode(example.path("text").asText()))
                    .as(example.path("text").asText())
                    .isEqualTo(
                            Json.items(example.path("ids")).map(JsonNode::asInt).toList());
        }
        try (Networks networks = new Networks(cache)) {
            assertNetworks(networks, reference);
        }
        assertThat(reference.path("pictures")).hasSize(3);
        try (Networks networks = new Networks(cache)) {
            Pipeline pipeline = TestDrawings.pipeline(components, networks);
            for (JsonNode picture : reference.path("pictures")) {
                assertPicture(pipeline, picture);
            }
        }
    }

    private void assertNetworks(Networks networks, JsonNode reference) {
        Cancellation never = new Cancellation();
        long[] window = tokenizer()
                .windows(tokenizer().encode(reference.at("/tokens/0/text").asText()), 1)
                .get(0);
        assertClose(
                "text_encoder",
                networks.get(components.conditioner().networks().get(0), never)
                        .run(Map.of("input_ids", Tensor.ofTokens(window)), never),
                reference);
        assertClose("unet", predict(networks.get(unet(), never), reference), reference);
        assertClose(
                "decoder",
                networks.get(components.decoding().decoder(), never)
                        .run(Map.of("latent_sample", latent(3, reference)), never),
                reference);
        assertClose(
                "encoder",
                networks.get(components.encoding().encoder().orElseThrow(), never)
                        .run(Map.of("sample", noise(4, 1, 3, 40, 56)), never),
                reference);
    }

    private void assertPicture(Pipeline pipeline, JsonNode picture) throws IOException {
        Sampler sampler = sampler(picture);
        long seed = picture.path("seed").asLong();
        PictureRequest request = TestDrawings.request(
                new Prompts(
                        picture.path("prompt").asText(),
                        picture.path("negative_prompt").asText(),
                        picture.path("guidance_scale").asDouble()),
                picture.path("width").asInt(),
                picture.path("height").asInt(),
                seed,
                picture.path("num_inference_steps").asInt(),
                sampler);
        double psnr =
                psnr(pipeline.draw(request, (done, total) -> {}), TestPictures.read(folder.resolve(seed + ".png")));
        System.out.printf(
                Locale.ROOT,
                "parity: %s %sx%s, PSNR %.1f dB%n",
                sampler.label(),
                request.width(),
                request.height(),
                psnr);
        assertThat(psnr).as(sampler.label()).isGreaterThanOrEqualTo(LEAST_PSNR);
    }

    /** The UNet as it is built for CUDA, run on the CPU. fp16 keeps three digits, so it has a bound of its own. */
    void assertHalfPrecision() throws IOException {
        JsonNode reference = reference();
        try (Network unet = unet().load(cache, Device.REHEARSAL, new Cancellation())) {
            assertClose("unet", predict(unet, reference), reference, 1e-2);
        }
    }

    private Blueprint unet() {
        return components.denoiser().networks().get(0);
    }

    private Tensor predict(Network unet, JsonNode reference) {
        return predict(
                unet,
                Map.of(
                        "sample",
                        latent(1, reference),
                        "timestep",
                        new Tensor(new float[] {759.5f}, 1),
                        "encoder_hidden_states",
                        noise(2, 1, 77, UnetGraph.contextWidth(checkpoint.unet().weights()))));
    }

    /** The inputs that a ControlNet would fill are zero. */
    static Tensor predict(Network unet, Map<String, Tensor> given) {
        Map<String, Tensor> inputs = new HashMap<>(given);
        unet.inputNames().forEach(input -> inputs.putIfAbsent(input, new Tensor(new float[1], 1, 1, 1, 1)));
        return unet.run(inputs, new Cancellation());
    }

    private static Tensor latent(long seed, JsonNode reference) {
        return noise(
                seed,
                1,
                4,
                reference.at("/latent/0").asInt(),
                reference.at("/latent/1").asInt());
    }

    static Sampler sampler(JsonNode recorded) {
        return Stream.of(Sampler.values())
                .filter(any -> any.label().equals(recorded.path("sampler").asText()))
                .findFirst()
                .orElseThrow();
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
}
