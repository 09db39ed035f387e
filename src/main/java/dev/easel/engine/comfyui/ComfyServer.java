package dev.easel.engine.comfyui;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.command.ValueTypes;
import dev.easel.engine.comfyui.workflow.Workflows;
import dev.easel.engine.remote.Remote;
import dev.easel.engine.remote.SamplerNames;
import dev.easel.http.Call;
import dev.easel.http.Form;
import dev.easel.support.Cancellation;
import dev.easel.support.Hashes;
import dev.easel.support.Json;
import dev.easel.support.Pictures;
import dev.easel.valves.Backend;
import java.awt.image.BufferedImage;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;

/** What one ComfyUI server has. */
record ComfyServer(Remote remote, Backend backend, Cancellation cancellation) implements Workflows.Server {
    /** The choices of a node's input. */
    List<String> choices(String node, String input, String wanted) {
        return remote.names(
                backend,
                "/object_info/" + node,
                info -> {
                    JsonNode spec =
                            info.path(node).path("input").path("required").path(input);
                    return Json.items(spec.path(0).isArray() ? spec.path(0) : spec.at("/1/options"))
                            .map(Json::text)
                            .toList();
                },
                wanted,
                cancellation);
    }

    List<String> checkpoints(String wanted) {
        return choices("CheckpointLoaderSimple", "ckpt_name", wanted);
    }

    /** Checkpoints, then models that come without their text encoders and VAE. */
    List<String> models(String wanted) {
        return Stream.concat(checkpoints(wanted).stream(), choices("UNETLoader", "unet_name", wanted).stream())
                .distinct()
                .toList();
    }

    @Override
    public String sampler(String name) {
        return SamplerNames.require(
                name, choices("KSampler", "sampler_name", ""), ValueTypes.SAMPLER, "sampler", backend);
    }

    /** ComfyUI has no automatic schedule, so Forge's choice for the sampler stands in. */
    @Override
    public String scheduler(String name, String sampler) {
        String automatic = sampler.matches("DPM\\+\\+ [23]M SDE.*")
                ? "Exponential"
                : sampler.matches("DPM(\\+\\+|2).*") ? "Karras" : sampler.equals("LCM") ? "SGM Uniform" : "Normal";
        return SamplerNames.require(
                name.equals("Automatic") ? automatic : name,
                choices("KSampler", "scheduler", ""),
                ValueTypes.SCHEDULER,
                "scheduler",
                backend);
    }

    /** Gives the name by which a LoadImage node finds it. The same picture is stored only once. */
    @Override
    public String upload(BufferedImage picture) {
        byte[] png = Pictures.png(picture);
        Call call = new Form()
                .png("image", "easel-" + Hashes.sha256(png).substring(0, 24) + ".png", png)
                .field("overwrite", "true")
                .postTo(backend, "/upload/image");
        JsonNode stored =
                remote.client().send(call, Duration.ofMinutes(1), cancellation).json();
        String folder = stored.path("subfolder").asText();
        return (folder.isEmpty() ? "" : folder + "/") + stored.path("name").asText();
    }
}
