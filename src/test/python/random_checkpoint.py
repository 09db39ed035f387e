"""SD1.5 single files with random weights, under the names that real checkpoints use."""

import zlib
from dataclasses import dataclass

import numpy as np
from safetensors.numpy import save_file


@dataclass(frozen=True)
class Architecture:
    unet: tuple
    vae: tuple
    text_layers: int
    text_mlp: int
    vocabulary: int


FULL = Architecture((320, 640, 1280, 1280), (128, 256, 512, 512), 12, 3072, 49408)
TINY = Architecture((32, 64, 96, 96), (32, 32, 64, 64), 2, 64, 783)
TEXT_WIDTH = 768


class Shapes(dict):
    def layer(self, name, *shape, bias=True):
        self[f"{name}.weight"] = shape
        if bias:
            self[f"{name}.bias"] = shape[:1]

    def unet_resnet(self, name, before, after, time):
        self.layer(f"{name}.in_layers.0", before)
        self.layer(f"{name}.in_layers.2", after, before, 3, 3)
        self.layer(f"{name}.emb_layers.1", after, time)
        self.layer(f"{name}.out_layers.0", after)
        self.layer(f"{name}.out_layers.3", after, after, 3, 3)
        if before != after:
            self.layer(f"{name}.skip_connection", after, before, 1, 1)

    def transformer(self, name, width):
        self.layer(f"{name}.norm", width)
        self.layer(f"{name}.proj_in", width, width, 1, 1)
        self.layer(f"{name}.proj_out", width, width, 1, 1)
        block = f"{name}.transformer_blocks.0"
        for attention, context in (("attn1", width), ("attn2", TEXT_WIDTH)):
            for part, source in (("to_q", width), ("to_k", context), ("to_v", context)):
                self.layer(f"{block}.{attention}.{part}", width, source, bias=False)
            self.layer(f"{block}.{attention}.to_out.0", width, width)
        self.layer(f"{block}.ff.net.0.proj", 8 * width, width)
        self.layer(f"{block}.ff.net.2", width, 4 * width)
        for norm in ("norm1", "norm2", "norm3"):
            self.layer(f"{block}.{norm}", width)

    def vae_resnet(self, name, before, after):
        self.layer(f"{name}.norm1", before)
        self.layer(f"{name}.conv1", after, before, 3, 3)
        self.layer(f"{name}.norm2", after)
        self.layer(f"{name}.conv2", after, after, 3, 3)
        if before != after:
            self.layer(f"{name}.nin_shortcut", after, before, 1, 1)


def unet_shapes(widths):
    shapes, width, time = Shapes(), widths[0], 4 * widths[0]
    shapes.layer("time_embed.0", time, width)
    shapes.layer("time_embed.2", time, time)
    shapes.layer("input_blocks.0.0", width, 4, 3, 3)
    skips = [width]
    for level, wanted in enumerate(widths):
        for _ in range(2):
            shapes.unet_resnet(f"input_blocks.{len(skips)}.0", width, wanted, time)
            if level < 3:
                shapes.transformer(f"input_blocks.{len(skips)}.1", wanted)
            skips.append(width := wanted)
        if level < 3:
            shapes.layer(f"input_blocks.{len(skips)}.0.op", width, width, 3, 3)
            skips.append(width)
    shapes.unet_resnet("middle_block.0", width, width, time)
    shapes.transformer("middle_block.1", width)
    shapes.unet_resnet("middle_block.2", width, width, time)
    for block in range(12):
        level = 3 - block // 3
        shapes.unet_resnet(f"output_blocks.{block}.0", width + skips.pop(), widths[level], time)
        width = widths[level]
        if level < 3:
            shapes.transformer(f"output_blocks.{block}.1", width)
        if level > 0 and block % 3 == 2:
            shapes.layer(f"output_blocks.{block}.{2 if level < 3 else 1}.conv", width, width, 3, 3)
    shapes.layer("out.0", width)
    shapes.layer("out.2", 4, width, 3, 3)
    return shapes


def vae_shapes(widths):
    shapes, width = Shapes(), widths[0]
    shapes.layer("encoder.conv_in", width, 3, 3, 3)
    for level, wanted in enumerate(widths):
        for block in range(2):
            shapes.vae_resnet(f"encoder.down.{level}.block.{block}", width, width := wanted)
        if level < 3:
            shapes.layer(f"encoder.down.{level}.downsample.conv", width, width, 3, 3)
    for half in ("encoder", "decoder"):
        shapes.vae_resnet(f"{half}.mid.block_1", width, width)
        shapes.vae_resnet(f"{half}.mid.block_2", width, width)
        shapes.layer(f"{half}.mid.attn_1.norm", width)
        for part in ("q", "k", "v", "proj_out"):
            shapes.layer(f"{half}.mid.attn_1.{part}", width, width, 1, 1)
    shapes.layer("encoder.norm_out", width)
    shapes.layer("encoder.conv_out", 8, width, 3, 3)
    shapes.layer("quant_conv", 8, 8, 1, 1)
    shapes.layer("post_quant_conv", 4, 4, 1, 1)
    shapes.layer("decoder.conv_in", width, 4, 3, 3)
    for level in reversed(range(4)):
        for block in range(3):
            shapes.vae_resnet(f"decoder.up.{level}.block.{block}", width, width := widths[level])
        if level > 0:
            shapes.layer(f"decoder.up.{level}.upsample.conv", width, width, 3, 3)
    shapes.layer("decoder.norm_out", width)
    shapes.layer("decoder.conv_out", 3, width, 3, 3)
    return shapes


def text_shapes(architecture):
    shapes = Shapes()
    shapes.layer("embeddings.token_embedding", architecture.vocabulary, TEXT_WIDTH, bias=False)
    shapes.layer("embeddings.position_embedding", 77, TEXT_WIDTH, bias=False)
    for layer in range(architecture.text_layers):
        name = f"encoder.layers.{layer}"
        for part in ("q_proj", "k_proj", "v_proj", "out_proj"):
            shapes.layer(f"{name}.self_attn.{part}", TEXT_WIDTH, TEXT_WIDTH)
        shapes.layer(f"{name}.mlp.fc1", architecture.text_mlp, TEXT_WIDTH)
        shapes.layer(f"{name}.mlp.fc2", TEXT_WIDTH, architecture.text_mlp)
        shapes.layer(f"{name}.layer_norm1", TEXT_WIDTH)
        shapes.layer(f"{name}.layer_norm2", TEXT_WIDTH)
    shapes.layer("final_layer_norm", TEXT_WIDTH)
    return shapes


def all_shapes(architecture):
    parts = {
        "model.diffusion_model.": unet_shapes(architecture.unet),
        "first_stage_model.": vae_shapes(architecture.vae),
        "cond_stage_model.transformer.text_model.": text_shapes(architecture),
    }
    return {prefix + name: shape for prefix, shapes in parts.items() for name, shape in shapes.items()}


def values(name, shape):
    """A hash of name and place. TinyCheckpoint.java does the same, so no weights need be stored."""
    bits = np.arange(np.prod(shape), dtype=np.uint32) + np.uint32(zlib.crc32(name.encode()))
    for _ in range(2):
        bits = (bits ^ (bits >> 16)) * np.uint32(0x45D9F3B)
    uniform = (bits >> 24).astype(np.float32) / 128 - 1
    if len(shape) == 1:
        return uniform / 4 + (1 if name.endswith("weight") else 0)
    return (uniform * np.float32(np.sqrt(3 / np.prod(shape[1:])))).reshape(shape)


def write(architecture, path):
    tensors = {name: values(name, shape).astype(np.float16) for name, shape in all_shapes(architecture).items()}
    # Leftovers of training that real files carry, and that a loader must pass over.
    tensors["cond_stage_model.transformer.text_model.embeddings.position_ids"] = np.arange(77)[None]
    tensors["alphas_cumprod"] = np.ones(1000, np.float32)
    tensors["model_ema.decay"] = np.array(0.9999, np.float32)
    tensors["model_ema.num_updates"] = np.array(1, np.int32)
    save_file(tensors, path)
