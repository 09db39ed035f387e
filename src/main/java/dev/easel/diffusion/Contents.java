package dev.easel.diffusion;

import static dev.easel.support.Text.quote;

import dev.easel.diffusion.graph.UnetGraph;
import dev.easel.diffusion.weights.Weight;
import dev.easel.diffusion.weights.Weights;
import dev.easel.support.EaselException;
import dev.easel.support.Text;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/**
 * What a safetensors file holds, as far as the names and shapes of its tensors tell.
 *
 * @param unsupported what it is, as in "a Flux model", when the engine cannot use it
 */
public record Contents(Kind kind, Optional<Family> family, Optional<String> unsupported) {
    private static final int REFINER_CONTEXT = 1280;

    public enum Kind {
        CHECKPOINT("checkpoint"),
        LORA("LoRA"),
        VAE("VAE"),
        CONTROLNET("ControlNet"),
        OTHER("file");

        private final String title;

        Kind(String title) {
            this.title = title;
        }

        public String title() {
            return title;
        }
    }

    public static Contents of(Weights all) {
        // One text is searched much faster than thousands of short ones.
        String names = String.join("\n", all.tensors().keySet());
        boolean transformer = any(names, "double_blocks", "single_transformer_blocks");
        if (any(names, "lllite_", "adapter.body.") || all.has("lora_controlnet")) {
            return refused(Kind.CONTROLNET, "a Control-LoRA, a ControlNet-LLLite or a T2I adapter");
        }
        // Some merged checkpoints still carry the tensors of a LoRA that went into them.
        boolean whole = all.has("model.diffusion_model.input_blocks.0.0.weight");
        if (!whole && any(names, "lora_", "lora.", ".hada_", ".lokr_")) {
            return transformer ? refused(Kind.LORA, "a LoRA for Flux") : lora(all, names);
        }
        if (!whole && any(names, "zero_convs.", "controlnet_")) {
            return transformer ? refused(Kind.CONTROLNET, "a ControlNet for Flux") : controlNet(all, names);
        }
        if (transformer || any(names, "joint_blocks.")) {
            return refused(Kind.CHECKPOINT, transformer ? "a Flux model" : "an SD3 model");
        }
        int context = UnetGraph.contextWidth(all);
        if (context > 0) {
            return checkpoint(all, context);
        }
        if (any(names, "decoder.conv_in.", "decoder.layers.3.conv.0.") || all.has("3.conv.0.weight")) {
            return vae(all);
        }
        return refused(Kind.OTHER, "of a family that Easel does not know");
    }

    private static Contents checkpoint(Weights all, int context) {
        Optional<Family> family = Family.ofContext(context);
        String first = "model.diffusion_model.input_blocks.0.0.weight";
        String problem = "";
        if (family.isEmpty()) {
            problem = context == REFINER_CONTEXT ? "an SDXL refiner" : "of a family that Easel does not know";
        } else if (!all.hasUnder("cond_stage_model.") && !all.hasUnder("conditioner.")) {
            problem =
                    "an %s UNet without its text encoder".formatted(family.get().title());
        } else if (all.has("edm_mean") || all.hasUnder("edm_vpred.")) {
            problem = "a model with an EDM noise schedule, such as Playground 2.5 or CosXL";
        } else if (all.has(first) && !Set.of(4, 9).contains(inputWidth(all.get(first)))) {
            problem = "an upscaling, depth or pix2pix model";
        }
        return new Contents(Kind.CHECKPOINT, family, Optional.of(problem).filter(text -> !text.isEmpty()));
    }

    private static Contents lora(Weights all, String names) {
        if (!any(names, "down.weight", "up.weight", "lora_A")) {
            return refused(Kind.LORA, "a LoHa, a LoKr or another adapter that is no plain LoRA");
        }
        Optional<Family> family = any(names, "lora_te1_", "lora_te2_", "text_encoder_2.")
                ? Optional.of(Family.SDXL)
                : loraInput(all, "attn2", "to_k").or(() -> loraInput(all, "self_attn", "_proj"));
        return new Contents(Kind.LORA, family, Optional.empty());
    }

    private static Optional<Family> loraInput(Weights all, String block, String layer) {
        return all.tensors().entrySet().stream()
                .filter(tensor -> tensor.getKey().contains(block)
                        && tensor.getKey().contains(layer)
                        && (tensor.getKey().endsWith("down.weight")
                                || tensor.getKey().contains("lora_A")))
                .findFirst()
                .flatMap(tensor -> Family.ofContext(inputWidth(tensor.getValue())));
    }

    private static Contents controlNet(Weights all, String names) {
        Optional<Family> family = any(names, "label_emb.", "add_embedding.")
                ? Optional.of(Family.SDXL)
                : Family.ofContext(UnetGraph.contextWidth(all));
        return new Contents(
                Kind.CONTROLNET,
                family,
                Optional.of("a union or difference ControlNet")
                        .filter(what -> any(names, "task_embedding") || all.has("difference")));
    }

    private static Contents vae(Weights all) {
        boolean otherLatents = Stream.of("decoder.conv_in.weight", "decoder.layers.0.weight", "1.weight")
                .filter(all::has)
                .anyMatch(name -> inputWidth(all.get(name)) != StableDiffusion.LATENT_CHANNELS);
        // Nothing in a lone VAE tells its family but its name.
        return otherLatents
                ? refused(Kind.VAE, "a VAE for Flux, SD3 or another family")
                : new Contents(
                        Kind.VAE,
                        Optional.of(Text.lower(all.source()).contains("xl") ? Family.SDXL : Family.SD1),
                        Optional.empty());
    }

    private static int inputWidth(Weight weight) {
        return weight.shape().size() > 1 ? weight.size(1) : 0;
    }

    private static boolean any(String names, String... parts) {
        return Stream.of(parts).anyMatch(names::contains);
    }

    private static Contents refused(Kind kind, String what) {
        return new Contents(kind, Optional.empty(), Optional.of(what));
    }

    public Optional<EaselException> refusal(String name) {
        return unsupported.map(what -> refusal(name, what));
    }

    /** @throws EaselException naming what the file is, unless the engine can use it as {@code wanted} */
    public void require(Kind wanted, String name) {
        if (unsupported.isPresent()) {
            throw refusal(name, unsupported.get());
        }
        if (kind != wanted) {
            throw EaselException.badInput(
                    "unsupported_model",
                    "%s is a %s, not a %s. `img:models` lists what there is."
                            .formatted(quote(name), kind.title, wanted.title));
        }
    }

    static EaselException refusal(String name, String what) {
        return EaselException.badInput(
                "unsupported_model",
                "%s is %s. The local engine runs the SD1.5, SD2 and SDXL families: choose another file, or use another engine."
                        .formatted(quote(name), what));
    }
}
