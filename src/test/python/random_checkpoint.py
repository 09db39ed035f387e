"""Single files with random weights, under the names that real checkpoints use."""

import json
import zlib
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Text:
    width: int
    layers: int
    mlp: int


@dataclass(frozen=True)
class Architecture:
    family: str
    unet: tuple
    depths: tuple
    """Transformer layers at each level of the UNet."""
    vae: tuple
    texts: tuple
    vocabulary: int = 783
    inputs: int = 4

    @property
    def context(self):
        return sum(text.width for text in self.texts)


FULL_VAE, TINY_VAE = (128, 256, 512, 512), (32, 32, 64, 64)
FULL = Architecture("sd15", (320, 640, 1280, 1280), (1, 1, 1, 0), FULL_VAE, (Text(768, 12, 3072),), 49408)
FULL_XL = Architecture("sdxl", (320, 640, 1280), (0, 2, 10), FULL_VAE, (*FULL.texts, Text(1280, 32, 5120)), 49408)
TINY = Architecture("sd15", (32, 64, 96, 96), (1, 1, 1, 0), TINY_VAE, (Text(768, 2, 64),))
TINY_2 = Architecture("sd2", (64, 64, 128, 64), (1, 1, 1, 0), TINY_VAE, (Text(1024, 2, 64),))
TINY_XL = Architecture("sdxl", (32, 64, 128), (0, 1, 2), TINY_VAE, (Text(768, 2, 64), Text(1280, 2, 64)))
HINT_WIDTHS = (16, 32, 96, 256)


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

    def transformer(self, name, width, depth, architecture):
        kernel = (1, 1) if architecture.family == "sd15" else ()
        self.layer(f"{name}.norm", width)
        self.layer(f"{name}.proj_in", width, width, *kernel)
        self.layer(f"{name}.proj_out", width, width, *kernel)
        for index in range(depth):
            block = f"{name}.transformer_blocks.{index}"
            for attention, context in (("attn1", width), ("attn2", architecture.context)):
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


def first_half(architecture):
    """What a UNet and its ControlNet share, and the widths of the skip connections."""
    widths = architecture.unet
    shapes, width, time = Shapes(), widths[0], 4 * widths[0]
    shapes.layer("time_embed.0", time, width)
    shapes.layer("time_embed.2", time, time)
    if architecture.family == "sdxl":
        shapes.layer("label_emb.0.0", time, 2816)
        shapes.layer("label_emb.0.2", time, time)
    shapes.layer("input_blocks.0.0", width, architecture.inputs, 3, 3)
    skips = [width]
    for level, (wanted, depth) in enumerate(zip(widths, architecture.depths, strict=True)):
        for _ in range(2):
            shapes.unet_resnet(f"input_blocks.{len(skips)}.0", width, wanted, time)
            if depth:
                shapes.transformer(f"input_blocks.{len(skips)}.1", wanted, depth, architecture)
            skips.append(width := wanted)
        if level < len(widths) - 1:
            shapes.layer(f"input_blocks.{len(skips)}.0.op", width, width, 3, 3)
            skips.append(width)
    shapes.unet_resnet("middle_block.0", width, width, time)
    shapes.transformer("middle_block.1", width, max(architecture.depths), architecture)
    shapes.unet_resnet("middle_block.2", width, width, time)
    return shapes, skips


def unet_shapes(architecture):
    shapes, skips = first_half(architecture)
    widths, width = architecture.unet, skips[-1]
    for block in range(len(skips)):
        level = len(widths) - 1 - block // 3
        shapes.unet_resnet(f"output_blocks.{block}.0", width + skips.pop(), widths[level], 4 * widths[0])
        width, depth = widths[level], architecture.depths[level]
        if depth:
            shapes.transformer(f"output_blocks.{block}.1", width, depth, architecture)
        if level > 0 and block % 3 == 2:
            shapes.layer(f"output_blocks.{block}.{2 if depth else 1}.conv", width, width, 3, 3)
    shapes.layer("out.0", width)
    shapes.layer("out.2", 4, width, 3, 3)
    return shapes


def control_shapes(architecture):
    shapes, skips = first_half(architecture)
    hints = [3, *(width for width in HINT_WIDTHS[:-1] for _ in range(2)), HINT_WIDTHS[-1], skips[0]]
    for index, (before, after) in enumerate(zip(hints, hints[1:], strict=False)):
        shapes.layer(f"input_hint_block.{2 * index}", after, before, 3, 3)
    for index, width in enumerate(skips):
        shapes.layer(f"zero_convs.{index}.0", width, width, 1, 1)
    shapes.layer("middle_block_out.0", skips[-1], skips[-1], 1, 1)
    return {f"control_model.{name}": shape for name, shape in shapes.items()}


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


def clip_shapes(text, vocabulary):
    shapes = Shapes()
    shapes.layer("embeddings.token_embedding", vocabulary, text.width, bias=False)
    shapes.layer("embeddings.position_embedding", 77, text.width, bias=False)
    for layer in range(text.layers):
        name = f"encoder.layers.{layer}"
        for part in ("q_proj", "k_proj", "v_proj", "out_proj"):
            shapes.layer(f"{name}.self_attn.{part}", text.width, text.width)
        shapes.layer(f"{name}.mlp.fc1", text.mlp, text.width)
        shapes.layer(f"{name}.mlp.fc2", text.width, text.mlp)
        shapes.layer(f"{name}.layer_norm1", text.width)
        shapes.layer(f"{name}.layer_norm2", text.width)
    shapes.layer("final_layer_norm", text.width)
    return shapes


def open_clip_shapes(text, vocabulary):
    shapes = Shapes(positional_embedding=(77, text.width), text_projection=(text.width, text.width))
    shapes.layer("token_embedding", vocabulary, text.width, bias=False)
    for layer in range(text.layers):
        name = f"transformer.resblocks.{layer}"
        shapes[f"{name}.attn.in_proj_weight"] = (3 * text.width, text.width)
        shapes[f"{name}.attn.in_proj_bias"] = (3 * text.width,)
        shapes.layer(f"{name}.attn.out_proj", text.width, text.width)
        shapes.layer(f"{name}.mlp.c_fc", text.mlp, text.width)
        shapes.layer(f"{name}.mlp.c_proj", text.width, text.mlp)
        shapes.layer(f"{name}.ln_1", text.width)
        shapes.layer(f"{name}.ln_2", text.width)
    shapes.layer("ln_final", text.width)
    return shapes


def all_shapes(architecture):
    parts = {"model.diffusion_model.": unet_shapes(architecture), "first_stage_model.": vae_shapes(architecture.vae)}
    texts = {
        "sd15": [("cond_stage_model.transformer.text_model.", clip_shapes)],
        "sd2": [("cond_stage_model.model.", open_clip_shapes)],
        "sdxl": [
            ("conditioner.embedders.0.transformer.text_model.", clip_shapes),
            ("conditioner.embedders.1.model.", open_clip_shapes),
        ],
    }[architecture.family]
    for (prefix, layout), text in zip(texts, architecture.texts, strict=True):
        parts[prefix] = layout(text, architecture.vocabulary)
    return {prefix + name: shape for prefix, shapes in parts.items() for name, shape in shapes.items()}


def values(name, shape):
    """A hash of name and place. TinyCheckpoint.java does the same, so no weights need be stored."""
    bits = np.arange(np.prod(shape), dtype=np.uint32) + np.uint32(zlib.crc32(name.encode()))
    for _ in range(2):
        bits = (bits ^ (bits >> 16)) * np.uint32(0x45D9F3B)
    uniform = np.arange(256, dtype=np.float32) / 128 - 1
    if len(shape) > 1:
        levels = uniform * np.float32(np.sqrt(3 / np.prod(shape[1:])))
    else:
        # diffusers drops the alphas of some layers when they differ, so all are the same.
        levels = (
            np.full(256, 1.5) if name.endswith("alpha") else uniform / 4 + name.endswith(("weight", "scale", "_var"))
        )
    return levels.astype(np.float16)[bits >> 24].reshape(shape)


def write_shapes(shapes, path, metadata=None, stored=None):
    """Tensor by tensor, since SDXL is 7 GB. `stored` holds further tensors that come with their values."""
    header, size, stored = {"__metadata__": {"format": "pt", **(metadata or {})}}, 0, stored or {}
    kinds = {name: (np.dtype(np.float16), shape) for name, shape in shapes.items()}
    for name, (kind, shape) in (kinds | {name: (each.dtype, each.shape) for name, each in stored.items()}).items():
        start, size = size, size + int(np.prod(shape)) * kind.itemsize
        dtype = f"{kind.kind.upper()}{8 * kind.itemsize}"
        header[name] = {"dtype": dtype, "shape": list(shape), "data_offsets": [start, size]}
    text = json.dumps(header).encode()
    text += b" " * (-len(text) % 8)
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as file:
        file.write(len(text).to_bytes(8, "little") + text)
        for name, shape in shapes.items():
            file.write(values(name, shape).tobytes())
        for each in stored.values():
            file.write(each.tobytes())


def write(architecture, path):
    # Leftovers of training that real files carry, and that a loader must pass over.
    encoder = "conditioner.embedders.0" if architecture.family == "sdxl" else "cond_stage_model"
    leftovers = {
        f"{encoder}.transformer.text_model.embeddings.position_ids": np.arange(77)[None],
        "alphas_cumprod": np.ones(1000, np.float32),
        "model_ema.decay": np.array(0.9999, np.float32),
        "model_ema.num_updates": np.array(1, np.int32),
    }
    write_shapes(all_shapes(architecture), path, stored=leftovers)
