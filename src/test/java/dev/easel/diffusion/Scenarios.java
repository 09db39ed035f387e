package dev.easel.diffusion;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.diffusion.graph.Network;
import dev.easel.diffusion.graph.Networks;
import dev.easel.diffusion.graph.Tensor;
import dev.easel.diffusion.graph.WeightCache;
import dev.easel.diffusion.lora.Lora;
import dev.easel.diffusion.model.NetworkRunner;
import dev.easel.diffusion.sampler.Sampler;
import dev.easel.diffusion.sampler.Schedule;
import dev.easel.diffusion.text.ClipTokenizer;
import dev.easel.support.Cancellation;
import dev.easel.support.Json;
import dev.easel.support.Pictures;
import dev.easel.support.Resources;
import dev.easel.testing.TestPictures;
import java.awt.image.BufferedImage;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Holds Easel to what scenarios.py recorded: each case's text encoders, its UNet and its picture. */
record Scenarios(Path library, ClipTokenizer tokenizer, Networks networks) implements AutoCloseable {
    private static final Cancellation NEVER = new Cancellation();

    static Scenarios in(Path library) {
        return new Scenarios(
                library,
                ClipTokenizer.load(library.resolve("tokenizer")),
                new Networks(new WeightCache(library.resolve("cache"), flush -> {})));
    }

    void assertAllRecorded() throws IOException {
        JsonNode cases = Json.parse(Files.readAllBytes(library.resolve("cases.json")));
        assertThat(cases).isNotEmpty();
        cases.properties().forEach(each -> assertMatches(each.getKey(), each.getValue()));
    }

    void assertMatches(String name, JsonNode scenario) {
        assertPictureMatches(name, scenario);
        assertNetworksMatch(assembly(scenario), generation(scenario), scenario);
    }

    private static Generation generation(JsonNode scenario) {
        return new Generation(
                scenario.path("prompt").asText(),
                scenario.path("negative").asText(),
                scenario.at("/size/0").asInt(),
                scenario.at("/size/1").asInt(),
                1,
                scenario.path("steps").asInt(),
                scenario.path("guidance").asDouble(),
                Stream.of(Sampler.values())
                        .filter(any ->
                                any.label().equals(scenario.path("sampler").asText()))
                        .findFirst()
                        .orElseThrow(),
                Schedule.AUTOMATIC);
    }

    void assertPictureMatches(String name, JsonNode scenario) {
        Assembly assembly = assembly(scenario);
        networks.makeRoom(assembly.networks(), 200_000_000);
        BufferedImage picture = StableDiffusion.load(assembly, tokenizer, networks, NEVER)
                .draw(generation(scenario), extras(scenario), (done, total) -> {}, NEVER);
        int[] ours = picture.getRaster().getPixels(0, 0, picture.getWidth(), picture.getHeight(), (int[]) null);
        int stride = scenario.at("/picture/stride").asInt();
        double psnr = Parity.psnr(
                IntStream.iterate(0, at -> at < ours.length, at -> at + stride)
                        .map(at -> ours[at])
                        .toArray(),
                Json.items(scenario.at("/picture/values"))
                        .mapToInt(JsonNode::asInt)
                        .toArray());
        System.out.printf(Locale.ROOT, "parity: %s, PSNR %.1f dB%n", name, psnr);
        assertThat(psnr).as(name).isGreaterThanOrEqualTo(Parity.LEAST_PSNR);
    }

    private void assertNetworksMatch(Assembly assembly, Generation generation, JsonNode scenario) {
        Map<String, Tensor> inputs = new HashMap<>(assembly.current(tokenizer)
                .conditioner()
                .encode(generation.prompt(), new NetworkRunner(networks, NEVER)));
        Parity.assertClose("text_encoder", inputs.get("encoder_hidden_states"), scenario);
        Network unet = networks.get(assembly.denoiser(), NEVER);
        unet.inputNames().forEach(input -> inputs.putIfAbsent(input, new Tensor(new float[1], 1, 1, 1, 1)));
        inputs.putAll(Map.of(
                "sample",
                Parity.noise(1, 1, assembly.model().inpaints() ? 9 : 4, 9, 13),
                "timestep",
                new Tensor(new float[] {759}, 1),
                "time_ids",
                new Tensor(new float[] {72, 104, 0, 0, 72, 104}, 1, 6),
                "timestep_cond",
                Parity.noise(2, 1, assembly.model().guidanceWidth())));
        Parity.assertClose("unet", unet.run(inputs, NEVER), scenario);
    }

    private Assembly assembly(JsonNode scenario) {
        Model model = Model.open(library.resolve(scenario.path("model").asText()));
        for (JsonNode lora : scenario.path("loras")) {
            Checkpoint.WithLora merged = ((Checkpoint) model)
                    .with(
                            Lora.open(library.resolve(lora.path("file").asText())),
                            lora.path("unet").asDouble(),
                            lora.path("te").asDouble())
                    .orElseThrow();
            assertThat(merged.unmatched()).isZero();
            model = merged.checkpoint();
        }
        return Assembly.of(
                model,
                scenario.path("clip_skip").asInt(1),
                scenario.has("vae")
                        ? Autoencoder.open(library.resolve(scenario.path("vae").asText()), model)
                        : model.autoencoder().orElseThrow(),
                scenario.has("control")
                        ? Optional.of(ControlNet.open(
                                library.resolve(scenario.at("/control/0").asText()), (Checkpoint) model))
                        : Optional.empty());
    }

    private static Extras extras(JsonNode scenario) {
        BufferedImage source = Pictures.decode(Resources.bytes("golden/sketch/2.png"));
        Function<String, Optional<JsonNode>> field = name -> Optional.ofNullable(scenario.get(name));
        Optional<BufferedImage> mask = field.apply("mask")
                .map(box -> TestPictures.painted(
                        64,
                        64,
                        BufferedImage.TYPE_INT_RGB,
                        (x, y) -> x >= box.get(0).asInt()
                                        && y >= box.get(1).asInt()
                                        && x < box.get(2).asInt()
                                        && y < box.get(3).asInt()
                                ? 0xFFFFFF
                                : 0));
        return new Extras(
                field.apply("strength").map(strength -> new Repainting(source, mask, strength.asDouble())),
                field.apply("control")
                        .map(control -> new Extras.Steering(
                                source,
                                control.get(1).asDouble(),
                                control.get(2).asDouble())),
                field.apply("hires")
                        .map(hires -> new Extras.SecondPass(
                                hires.get(0).asInt(),
                                hires.get(1).asInt(),
                                Stream.of(Upscaler.values())
                                        .filter(any ->
                                                any.label().equals(hires.get(2).asText()))
                                        .findFirst()
                                        .orElseThrow(),
                                hires.get(3).asDouble())),
                Extras.WHOLE);
    }

    @Override
    public void close() {
        networks.close();
    }
}
