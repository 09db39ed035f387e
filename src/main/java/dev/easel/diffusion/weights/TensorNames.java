package dev.easel.diffusion.weights;

import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** Brings the tensor names of single files (LDM) and of older folders to those of today's diffusers. */
public final class TensorNames {
    private static final Pattern UNET_BLOCK = Pattern.compile("(input|output)_blocks\\.(\\d{1,3})\\.(\\d)\\.(.+)");
    private static final Pattern VAE_BLOCK = Pattern.compile("(encoder|decoder)\\.(down|up)\\.(\\d)\\.(.+)");
    private static final Map<String, String> UNET_ENDS = Map.of(
            "time_embed.0.", "time_embedding.linear_1.",
            "time_embed.2.", "time_embedding.linear_2.",
            "input_blocks.0.0.", "conv_in.",
            "middle_block.0.", "mid_block.resnets.0.",
            "middle_block.1.", "mid_block.attentions.0.",
            "middle_block.2.", "mid_block.resnets.1.",
            "out.0.", "conv_norm_out.",
            "out.2.", "conv_out.");
    private static final Map<String, String> RESNET_PARTS = Map.of(
            ".in_layers.0.", ".norm1.",
            ".in_layers.2.", ".conv1.",
            ".emb_layers.1.", ".time_emb_proj.",
            ".out_layers.0.", ".norm2.",
            ".out_layers.3.", ".conv2.",
            ".skip_connection.", ".conv_shortcut.");
    private static final Map<String, String> VAE_PARTS = Map.of(
            ".mid.block_1.", ".mid_block.resnets.0.",
            ".mid.block_2.", ".mid_block.resnets.1.",
            ".mid.attn_1.", ".mid_block.attentions.0.",
            ".block.", ".resnets.",
            ".downsample.", ".downsamplers.0.",
            ".upsample.", ".upsamplers.0.",
            ".nin_shortcut.", ".conv_shortcut.",
            ".norm_out.", ".conv_norm_out.");
    private static final Map<String, String> VAE_ATTENTION_PARTS = Map.of(
            ".q.",
            ".to_q.",
            ".query.",
            ".to_q.",
            ".k.",
            ".to_k.",
            ".key.",
            ".to_k.",
            ".v.",
            ".to_v.",
            ".value.",
            ".to_v.",
            ".proj_out.",
            ".to_out.0.",
            ".proj_attn.",
            ".to_out.0.",
            ".norm.",
            ".group_norm.");

    private TensorNames() {}

    public static Weights unetFromLdm(Weights ldm) {
        // LDM numbers the blocks straight through; each level but the last ends in a down-sampler.
        int blocksPerLevel = IntStream.range(1, 10)
                .filter(block -> ldm.has("input_blocks." + block + ".0.op.weight"))
                .findFirst()
                .orElse(3);
        return ldm.renamed(name -> replaceParts(unetBlock(name, blocksPerLevel), RESNET_PARTS));
    }

    private static String unetBlock(String name, int blocksPerLevel) {
        for (Map.Entry<String, String> end : UNET_ENDS.entrySet()) {
            if (name.startsWith(end.getKey())) {
                return end.getValue() + name.substring(end.getKey().length());
            }
        }
        Matcher block = UNET_BLOCK.matcher(name);
        if (!block.matches()) {
            return name;
        }
        boolean down = block.group(1).equals("input");
        int number = Integer.parseInt(block.group(2)) - (down ? 1 : 0);
        String level = (down ? "down_blocks." : "up_blocks.") + number / blocksPerLevel;
        String rest = block.group(4);
        if (rest.startsWith("op.")) {
            return level + ".downsamplers.0.conv." + rest.substring("op.".length());
        }
        if (rest.startsWith("conv.")) {
            return level + ".upsamplers.0." + rest;
        }
        return level + (block.group(3).equals("0") ? ".resnets." : ".attentions.") + number % blocksPerLevel + "."
                + rest;
    }

    /** Takes either layout. */
    public static Weights vae(Weights stored) {
        int levels = stored.blocks("decoder.up");
        return stored.renamed(name -> {
            String renamed = name;
            Matcher block = VAE_BLOCK.matcher(name);
            if (block.matches()) {
                int level = Integer.parseInt(block.group(3));
                // LDM counts the decoder's levels from the picture's end.
                renamed = "%s.%s_blocks.%s.%s"
                        .formatted(
                                block.group(1),
                                block.group(2),
                                block.group(2).equals("up") ? levels - 1 - level : level,
                                block.group(4));
            }
            return replaceParts(replaceParts(renamed, VAE_PARTS), VAE_ATTENTION_PARTS);
        });
    }

    /** Very old and very new files both lack the {@code text_model} level. */
    public static Weights clip(Weights stored) {
        return stored.renamed(name -> name.replaceFirst("^text_model\\.", ""));
    }

    private static String replaceParts(String name, Map<String, String> parts) {
        String result = name;
        for (Map.Entry<String, String> part : parts.entrySet()) {
            result = result.replace(part.getKey(), part.getValue());
        }
        return result;
    }
}
