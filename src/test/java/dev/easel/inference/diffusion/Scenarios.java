package dev.easel.inference.diffusion;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.backend.engine.local.LocalAssembler;
import dev.easel.base.Cancellation;
import dev.easel.base.Json;
import dev.easel.base.Pictures;
import dev.easel.base.Resources;
import dev.easel.inference.diffusion.model.ModelFamilies;
import dev.easel.inference.diffusion.model.NetworkRunner;
import dev.easel.inference.diffusion.pipeline.Components;
import dev.easel.inference.diffusion.pipeline.Edits;
import dev.easel.inference.diffusion.pipeline.HiresUpscaler;
import dev.easel.inference.diffusion.pipeline.PictureRequest;
import dev.easel.inference.diffusion.pipeline.Prompts;
import dev.easel.inference.diffusion.sampler.Sampling;
import dev.easel.inference.diffusion.sampler.Schedule;
import dev.easel.inference.diffusion.sd.SdModel;
import dev.easel.inference.onnx.Network;
import dev.easel.inference.onnx.Networks;
import dev.easel.inference.onnx.Tensor;
import dev.easel.inference.onnx.WeightCache;
import dev.easel.language.engine.Settings;
import dev.easel.settings.option.Control;
import dev.easel.settings.option.Option;
import dev.easel.testing.TestPictures;
import java.awt.image.BufferedImage;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Holds Easel to what scenarios.py recorded: each case's text encoders, its UNet and its picture. */
record Scenarios(Path library, LocalAssembler assembler, Networks networks) implements AutoCloseable {
    private static final Cancellation NEVER = new Cancellation();

    static Scenarios in(Path library) {
        return new Scenarios(
                library,
                new LocalAssembler(library),
                new Networks(new WeightCache(library.resolve("cache"), flush -> {})));
    }

    void assertAllRecorded() throws IOException {
        JsonNode cases = Json.parse(Files.readAllBytes(library.resolve("cases.json")));
        assertThat(cases).isNotEmpty();
        cases.properties().forEach(each -> assertMatches(each.getKey(), each.getValue()));
    }

    void assertMatches(String name, JsonNode scenario) {
        assertPictureMatches(name, scenario);
        assertNetworksMatch(scenario);
    }

    private static PictureRequest request(JsonNode scenario) {
        return new PictureRequest(
                new Prompts(
                        scenario.path("prompt").asText(),
                        scenario.path("negative").asText(),
                        scenario.path("guidance").asDouble()),
                scenario.at("/size/0").asInt(),
                scenario.at("/size/1").asInt(),
                new Sampling(1, scenario.path("steps").asInt(), Parity.sampler(scenario), Schedule.AUTOMATIC),
                edits(scenario));
    }

    void assertPictureMatches(String name, JsonNode scenario) {
        Components components = components(scenario);
        networks.makeRoom(components.networks(), 200_000_000);
        BufferedImage picture = TestDrawings.draw(components, networks, request(scenario));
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

    private void assertNetworksMatch(JsonNode scenario) {
        Components components = components(scenario);
        SdModel model = (SdModel) ModelFamilies.open(model(scenario));
        Map<String, Tensor> inputs = new HashMap<>(
                components.conditioner().encode(scenario.path("prompt").asText(), new NetworkRunner(networks, NEVER)));
        Parity.assertClose("text_encoder", inputs.get("encoder_hidden_states"), scenario);
        inputs.putAll(Map.of(
                "sample",
                Parity.noise(1, 1, model.inpaints() ? 9 : 4, 9, 13),
                "timestep",
                new Tensor(new float[] {759}, 1),
                "time_ids",
                new Tensor(new float[] {72, 104, 0, 0, 72, 104}, 1, 6),
                "timestep_cond",
                Parity.noise(2, 1, model.guidanceWidth())));
        Network unet = networks.get(components.denoiser().networks().get(0), NEVER);
        Parity.assertClose("unet", Parity.predict(unet, inputs), scenario);
    }

    private Path model(JsonNode scenario) {
        return library.resolve(scenario.path("model").asText());
    }

    private Components components(JsonNode scenario) {
        List<Settings.Lora> loras = Json.items(scenario.path("loras"))
                .map(lora -> new Settings.Lora(
                        name(lora.path("file")),
                        lora.path("unet").asDouble(),
                        lora.path("te").asDouble()))
                .toList();
        Settings.Builder settings = LocalAssembler.settings()
                .loras(loras, loras)
                .set(Option.CLIP_SKIP, scenario.path("clip_skip").asInt(1));
        if (scenario.has("vae")) {
            settings.set(Option.VAE, name(scenario.path("vae")));
        }
        if (scenario.has("control")) {
            settings.set(Option.CONTROLS, List.of(new Control(name(scenario.at("/control/0")), 1, 1)));
        }
        return assembler.assemble(model(scenario), settings.build());
    }

    /** As a user types it. */
    private static String name(JsonNode file) {
        return file.asText().replaceFirst("[./].*", "");
    }

    private static Edits edits(JsonNode scenario) {
        BufferedImage source = Pictures.decode(Resources.bytes("golden/sketch/2.png"));
        Function<String, Optional<JsonNode>> field = name -> Optional.ofNullable(scenario.get(name));
        Optional<BufferedImage> mask = field.apply("mask")
                .map(box -> TestPictures.painted(
                        64,
                        64,
                        (x, y) -> x >= box.get(0).asInt()
                                        && y >= box.get(1).asInt()
                                        && x < box.get(2).asInt()
                                        && y < box.get(3).asInt()
                                ? 0xFFFFFF
                                : 0));
        return new Edits(
                field.apply("strength").map(strength -> new Edits.InitImage(source, mask, strength.asDouble())),
                field
                        .apply("control")
                        .map(control -> new Edits.ControlHint(
                                source,
                                control.get(1).asDouble(),
                                0,
                                control.get(2).asDouble()))
                        .stream()
                        .toList(),
                field.apply("hires")
                        .map(hires -> new Edits.Hires(
                                hires.get(0).asInt(),
                                hires.get(1).asInt(),
                                Stream.of(HiresUpscaler.values())
                                        .filter(any ->
                                                any.label().equals(hires.get(2).asText()))
                                        .findFirst()
                                        .orElseThrow(),
                                hires.get(3).asDouble())),
                List.of());
    }

    @Override
    public void close() {
        networks.close();
    }
}
