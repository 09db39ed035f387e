package dev.easel.engine.comfyui;

import static dev.easel.support.Text.quote;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.easel.command.Control;
import dev.easel.command.Size;
import dev.easel.engine.Capabilities;
import dev.easel.engine.DrawRequest;
import dev.easel.engine.Settings;
import dev.easel.engine.Source;
import dev.easel.engine.remote.ControlNets;
import dev.easel.home.Secrets;
import dev.easel.support.EaselException;
import dev.easel.support.Json;
import dev.easel.support.Names;
import dev.easel.support.Progress;
import dev.easel.support.Text;
import java.util.List;

/** The graph for a request without a workflow, of ComfyUI's own nodes only. */
final class BuiltInGraph {
    /** One output of a node. */
    private record Link(String node, int output) {
        Link output(int other) {
            return new Link(node, other);
        }
    }

    private final ObjectNode graph = Json.object();
    private final DrawRequest request;
    private final Settings settings;
    private final ComfyServer server;
    private final Progress progress;
    private final boolean flux;
    private Link model;
    private Link clip;
    private final Link vae;

    BuiltInGraph(DrawRequest request, ComfyServer server, Progress progress) {
        this.request = request;
        settings = request.settings();
        this.server = server;
        this.progress = progress;
        String name = request.model().orElseThrow();
        boolean whole = server.checkpoints(name).contains(name);
        flux = request.family().startsWith("flux");
        if (whole) {
            model = add("CheckpointLoaderSimple", "ckpt_name", name);
            clip = model.output(1);
            vae = model.output(2);
        } else if (flux) {
            model = add("UNETLoader", "unet_name", name, "weight_dtype", "default");
            clip = add(
                    "DualCLIPLoader",
                    "clip_name1",
                    part("DualCLIPLoader", "clip_name1", "clip_l"),
                    "clip_name2",
                    part("DualCLIPLoader", "clip_name1", "t5xxl"),
                    "type",
                    "flux");
            vae = add("VAELoader", "vae_name", part("VAELoader", "vae_name", "ae"));
        } else {
            throw EaselException.badInput(
                    "unsupported_model",
                    "%s has no text encoder of its own, and is not Flux. Run it with a workflow: `wf=name`."
                            .formatted(quote(name)));
        }
    }

    ObjectNode build() {
        settings.loras().forEach(this::applyLora);
        Link text = add("CLIPTextEncode", "text", request.prompt(), "clip", clip);
        Link negative = add("CLIPTextEncode", "text", request.negative(), "clip", clip);
        Link positive = guided(text, requireNonNullElse(settings.distilledCfg(), 3.5));
        Link latent;
        Control control = settings.control();
        if (control != null) {
            Link applied = applyControl(control, positive, negative);
            latent = sample(applied, applied.output(1), start(), requireNonNullElse(settings.strength(), 1.0));
        } else {
            latent = sample(positive, negative, start(), requireNonNullElse(settings.strength(), 1.0));
        }
        Settings.Hires hires = settings.hires();
        if (hires != null) {
            latent = sample(guided(text, hires.distilledCfg()), negative, enlarge(latent, hires), hires.denoising());
        }
        // ComfyUI skips a graph that it has run before; a new prefix makes it save again.
        add(
                "SaveImage",
                "images",
                add("VAEDecode", "samples", latent, "vae", vae),
                "filename_prefix",
                "Easel_" + Secrets.randomToken(4));
        return graph;
    }

    private String part(String node, String input, String stem) {
        return server.choices(node, input, stem + ".safetensors").stream()
                .filter(file -> file.matches("(?i)(.*[/\\\\_-])?" + stem + "[._-].*")
                        || (stem.equals("ae") && Text.lower(file).contains("flux")))
                .findFirst()
                .orElseThrow(() -> EaselException.badInput(
                        "unknown_name",
                        "Flux needs `%s`, and ComfyUI lists no such file for %s. Install it there."
                                .formatted(stem, node)));
    }

    private void applyLora(Settings.Lora lora) {
        List<String> listed = server.choices("LoraLoader", "lora_name", lora.name());
        List<String> found = Names.matching(lora.name(), listed);
        if (found.size() != 1) {
            progress.warn("ComfyUI has no single LoRA named %s, so it is skipped.%s"
                    .formatted(quote(lora.name()), Text.didYouMean(lora.name(), listed)));
            return;
        }
        model = add(
                "LoraLoader",
                "model",
                model,
                "clip",
                clip,
                "lora_name",
                found.get(0),
                "strength_model",
                lora.unet(),
                "strength_clip",
                lora.te());
        clip = model.output(1);
    }

    private Link guided(Link text, double guidance) {
        return flux ? add("FluxGuidance", "conditioning", text, "guidance", guidance) : text;
    }

    private Link applyControl(Control control, Link positive, Link negative) {
        String name = ControlNets.choose(
                control.name(),
                server.choices("ControlNetLoader", "control_net_name", control.name()),
                request.family(),
                server.backend());
        Link hint = add(
                "LoadImage",
                "image",
                server.upload(request.source().orElseThrow().picture()));
        if (control.name().equalsIgnoreCase("canny")) {
            hint = add("Canny", "image", hint, "low_threshold", 0.2, "high_threshold", 0.5);
        }
        return add(
                "ControlNetApplyAdvanced",
                "positive",
                positive,
                "negative",
                negative,
                "control_net",
                add("ControlNetLoader", "control_net_name", name),
                "image",
                hint,
                "strength",
                control.strength(),
                "start_percent",
                0.0,
                "end_percent",
                control.end(),
                "vae",
                vae);
    }

    private Link start() {
        if (request.edited().isEmpty()) {
            return add(
                    flux ? "EmptySD3LatentImage" : "EmptyLatentImage",
                    "width",
                    settings.width(),
                    "height",
                    settings.height(),
                    "batch_size",
                    1);
        }
        Source source = request.edited().get();
        Link latent =
                add("VAEEncode", "pixels", add("LoadImage", "image", server.upload(source.picture())), "vae", vae);
        return source.mask()
                .map(mask -> add(
                        "SetLatentNoiseMask",
                        "samples",
                        latent,
                        "mask",
                        add("LoadImageMask", "image", server.upload(mask), "channel", "red")))
                .orElse(latent);
    }

    private Link enlarge(Link latent, Settings.Hires hires) {
        String upscaler = Text.lower(hires.upscaler());
        if (upscaler.startsWith("latent")) {
            String method = upscaler.contains("nearest")
                    ? "nearest-exact"
                    : upscaler.contains("bicubic") ? "bicubic" : "bilinear";
            return add("LatentUpscaleBy", "samples", latent, "upscale_method", method, "scale_by", hires.scale());
        }
        Link pixels = add("VAEDecode", "samples", latent, "vae", vae);
        if (!upscaler.equals("lanczos")) {
            String file = Names.one(
                    hires.upscaler(),
                    server.choices("UpscaleModelLoader", "model_name", hires.upscaler()),
                    "ComfyUI",
                    "upscaler");
            pixels = add(
                    "ImageUpscaleWithModel",
                    "upscale_model",
                    add("UpscaleModelLoader", "model_name", file),
                    "image",
                    pixels);
        }
        Size size = Capabilities.multiplesOf(8)
                .apply(new Size((int) (settings.width() * hires.scale()), (int) (settings.height() * hires.scale())));
        Link scaled = add(
                "ImageScale",
                "image",
                pixels,
                "upscale_method",
                "lanczos",
                "width",
                size.width(),
                "height",
                size.height(),
                "crop",
                "disabled");
        return add("VAEEncode", "pixels", scaled, "vae", vae);
    }

    private Link sample(Link positive, Link negative, Link latent, double denoise) {
        String sampler = requireNonNull(settings.sampler());
        return add(
                "KSampler",
                "model",
                model,
                "positive",
                positive,
                "negative",
                negative,
                "latent_image",
                latent,
                "seed",
                settings.seed(),
                "steps",
                requireNonNull(settings.steps()),
                "cfg",
                requireNonNull(settings.cfg()),
                "sampler_name",
                server.sampler(sampler),
                "scheduler",
                server.scheduler(requireNonNull(settings.scheduler()), sampler),
                "denoise",
                denoise);
    }

    /** @param inputs names and values by turns */
    private Link add(String type, Object... inputs) {
        String id = String.valueOf(graph.size() + 1);
        ObjectNode values = graph.putObject(id).put("class_type", type).putObject("inputs");
        for (int i = 0; i < inputs.length; i += 2) {
            values.set(
                    (String) inputs[i],
                    Json.tree(inputs[i + 1] instanceof Link link ? List.of(link.node, link.output) : inputs[i + 1]));
        }
        return new Link(id, 0);
    }
}
