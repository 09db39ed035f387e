"""The tensors of FLUX.2 klein, Z-Image, Qwen3 and their VAEs, under the names of the published single files."""

from dataclasses import dataclass

from random_checkpoint import FULL_VAE, Shapes, vae_shapes

HEAD = 128


@dataclass(frozen=True)
class Transformer:
    width: int
    outer: int
    """klein's double blocks, or the blocks of each of Z-Image's refiners."""
    inner: int
    text: int
    """The width of the text encoder."""


@dataclass(frozen=True)
class Qwen:
    width: int
    layers: int
    mlp: int
    heads: int
    key_heads: int
    head: int
    vocabulary: int


KLEIN_4B = Transformer(3072, 5, 20, 2560)
KLEIN_9B = Transformer(4096, 8, 24, 4096)
Z_IMAGE = Transformer(3840, 2, 30, 2560)
QWEN_4B = Qwen(2560, 36, 9728, 32, 8, 128, 151936)


def klein_shapes(size):
    shapes, width, mlp = Shapes(), size.width, 3 * size.width

    def linear(name, *shape):
        shapes.layer(name, *shape, bias=False)

    def norms(name):
        shapes.update({f"{name}.norm.{kind}_norm.scale": (HEAD,) for kind in ("query", "key")})

    linear("img_in", width, 128)
    linear("txt_in", width, 3 * size.text)
    linear("time_in.in_layer", width, 256)
    linear("time_in.out_layer", width, width)
    linear("single_stream_modulation.lin", 3 * width, width)
    for stream in ("img", "txt"):
        linear(f"double_stream_modulation_{stream}.lin", 6 * width, width)
        for block in (f"double_blocks.{index}.{stream}" for index in range(size.outer)):
            linear(f"{block}_attn.qkv", 3 * width, width)
            linear(f"{block}_attn.proj", width, width)
            norms(f"{block}_attn")
            linear(f"{block}_mlp.0", 2 * mlp, width)
            linear(f"{block}_mlp.2", width, mlp)
    for block in (f"single_blocks.{index}" for index in range(size.inner)):
        linear(f"{block}.linear1", 3 * width + 2 * mlp, width)
        linear(f"{block}.linear2", width, width + mlp)
        norms(block)
    linear("final_layer.adaLN_modulation.1", 2 * width, width)
    linear("final_layer.linear", 128, width)
    return shapes


def z_image_shapes(size):
    width, time, mlp = size.width, min(size.width, 256), int(size.width / 3 * 8)
    shapes = Shapes(x_pad_token=(1, width), cap_pad_token=(1, width))
    shapes.layer("x_embedder", width, 64)
    shapes.layer("cap_embedder.0", size.text, bias=False)
    shapes.layer("cap_embedder.1", width, size.text)
    shapes.layer("t_embedder.mlp.0", 1024, 256)
    shapes.layer("t_embedder.mlp.2", time, 1024)
    layers = {
        "attention.qkv": (3 * width, width),
        "attention.out": (width, width),
        "attention.q_norm": (HEAD,),
        "attention.k_norm": (HEAD,),
        "feed_forward.w1": (mlp, width),
        "feed_forward.w2": (width, mlp),
        "feed_forward.w3": (mlp, width),
    } | {f"{branch}_norm{side}": (width,) for branch in ("attention", "ffn") for side in (1, 2)}
    for group, count in (("noise_refiner", size.outer), ("context_refiner", size.outer), ("layers", size.inner)):
        for index in range(count):
            shapes.update({f"{group}.{index}.{name}.weight": shape for name, shape in layers.items()})
            if group != "context_refiner":
                shapes.layer(f"{group}.{index}.adaLN_modulation.0", 4 * width, time)
    shapes.layer("final_layer.adaLN_modulation.1", width, time)
    shapes.layer("final_layer.linear", 64, width)
    return shapes


def qwen_shapes(size):
    layers = {
        "self_attn.q_proj": (size.heads * size.head, size.width),
        "self_attn.k_proj": (size.key_heads * size.head, size.width),
        "self_attn.v_proj": (size.key_heads * size.head, size.width),
        "self_attn.o_proj": (size.width, size.heads * size.head),
        "self_attn.q_norm": (size.head,),
        "self_attn.k_norm": (size.head,),
        "mlp.gate_proj": (size.mlp, size.width),
        "mlp.up_proj": (size.mlp, size.width),
        "mlp.down_proj": (size.width, size.mlp),
        "input_layernorm": (size.width,),
        "post_attention_layernorm": (size.width,),
    }
    return {"model.embed_tokens.weight": (size.vocabulary, size.width), "model.norm.weight": (size.width,)} | {
        f"model.layers.{index}.{name}.weight": shape for index in range(size.layers) for name, shape in layers.items()
    }


def flux_vae_shapes(channels, widths=FULL_VAE):
    """Flux.1's has 16 channels. FLUX.2's has 32, quant convs inside its halves, and statistics."""
    shapes = Shapes({name: shape for name, shape in vae_shapes(widths).items() if "quant_conv" not in name})
    shapes.layer("encoder.conv_out", 2 * channels, widths[-1], 3, 3)
    shapes.layer("decoder.conv_in", widths[-1], channels, 3, 3)
    if channels == 32:
        shapes.layer("encoder.quant_conv", 64, 64, 1, 1)
        shapes.layer("decoder.post_quant_conv", 32, 32, 1, 1)
        shapes.update({"bn.running_mean": (128,), "bn.running_var": (128,)})
    return shapes
