"""Records what diffusers computes for FLUX.2 klein and Z-Image.

transformer_reference.py golden FOLDER   the small values that are kept in src/test/resources/golden/transformers
transformer_reference.py klein FOLDER    the transformer and VAE at their published width, and depth if memory allows;
                                         so too z-image
"""

import gzip
import json
import math
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import diffusers
import numpy as np
import psutil
import torch
import transformers
from diffusers.loaders.single_file_utils import convert_ldm_vae_checkpoint
from diffusers.pipelines.flux2.pipeline_flux2_klein import compute_empirical_mu
from diffusers_reference import noise, sampled
from PIL import Image
from random_checkpoint import FULL_VAE, write_shapes
from random_transformers import (
    KLEIN_4B,
    Z_IMAGE,
    Qwen,
    Transformer,
    flux_vae_shapes,
    klein_shapes,
    qwen_shapes,
    z_image_shapes,
)
from safetensors.torch import load_file
from tokenizers import pre_tokenizers

PROMPT = "a fox in snow"
SPARE_BYTES = 4 * 10**9
SMALL = Transformer(128, 2, 2, 32)
SMALL_QWEN = Qwen(32, 28, 48, 4, 2, 16, 288)
SMALL_VAE = (32, 32, 32, 32)
CHAT = (
    "<|im_start|>user\n{{ messages[0].content }}<|im_end|>\n<|im_start|>assistant\n"
    "{% if enable_thinking is false %}{{ '<think>\n\n</think>\n\n' }}{% endif %}"
)


class Klein:
    name, stem, channels, shapes = "klein", "flux-2-klein-4b", 32, staticmethod(klein_shapes)
    transformer, vae, full = diffusers.Flux2Transformer2DModel, diffusers.AutoencoderKLFlux2, KLEIN_4B
    vae_settings, scheduler = {}, {"use_dynamic_shifting": True}
    narrow_heads = {
        "attention_head_dim": 32,
        "num_attention_heads": 3,
        "axes_dims_rope": (4, 8, 8, 12),
        "rope_theta": 50,
    }
    latent = (128, 5, 7)
    loras = {
        "native": ("diffusion_model.", "lora_A", "lora_B"),
        "kohya": ("lora_unet_", "lora_down", "lora_up"),
        "peft": ("transformer.", "lora_A", "lora_B"),
    }

    @staticmethod
    def config(size):
        return {
            "num_layers": size.outer,
            "num_single_layers": size.inner,
            "num_attention_heads": size.width // 128,
            "joint_attention_dim": 3 * size.text,
            "guidance_embeds": False,
        }

    @staticmethod
    def pipeline(**parts):
        return diffusers.Flux2KleinPipeline(**parts, is_distilled=False)

    @staticmethod
    def guidance(scale):
        return scale

    @staticmethod
    def predict(network, latent, sigma):
        text = noise(2, 1, 19, network.config.joint_attention_dim)
        tools = diffusers.Flux2KleinPipeline
        ids = {"img_ids": tools._prepare_latent_ids(latent), "txt_ids": tools._prepare_text_ids(text)}
        return network(tools._pack_latents(latent), text, torch.tensor([sigma]), **ids).sample.transpose(1, 2)

    @staticmethod
    def encode(pipeline, picture):
        return pipeline._encode_vae_image(picture, None)

    @staticmethod
    def decode(pipeline, latent):
        norm = pipeline.vae.bn
        latent = latent * (norm.running_var.view(-1, 1, 1) + 1e-4).sqrt() + norm.running_mean.view(-1, 1, 1)
        return pipeline.vae.decode(pipeline._unpatchify_latents(latent)).sample


class ZImage:
    name, stem, channels, shapes = "z-image", "z_image_turbo", 16, staticmethod(z_image_shapes)
    transformer, vae, full = diffusers.ZImageTransformer2DModel, diffusers.AutoencoderKL, Z_IMAGE
    vae_settings = {
        "scaling_factor": 0.3611,
        "shift_factor": 0.1159,
        "use_quant_conv": False,
        "use_post_quant_conv": False,
    }
    scheduler = {"shift": 3.0}
    narrow_heads = {"dim": 96, "n_heads": 3, "n_kv_heads": 3, "axes_dims": (8, 12, 12), "rope_theta": 50}
    latent = (16, 10, 14)
    loras = Klein.loras
    pipeline = diffusers.ZImagePipeline

    @staticmethod
    def config(size):
        heads = dict.fromkeys(("n_heads", "n_kv_heads"), size.width // 128)
        return heads | {
            "dim": size.width,
            "n_layers": size.inner,
            "n_refiner_layers": size.outer,
            "cap_feat_dim": size.text,
        }

    @staticmethod
    def guidance(scale):
        return scale - 1

    @staticmethod
    def predict(network, latent, sigma):
        text = noise(2, 19, network.config.cap_feat_dim)
        return -network([latent.transpose(0, 1)], torch.tensor([1 - sigma]), [text])[0][0]

    @staticmethod
    def encode(pipeline, picture):
        config = pipeline.vae.config
        return (pipeline.vae.encode(picture).latent_dist.mean - config.shift_factor) * config.scaling_factor

    @staticmethod
    def decode(pipeline, latent):
        config = pipeline.vae.config
        return pipeline.vae.decode(latent / config.scaling_factor + config.shift_factor).sample


class Files:
    """Writes the files, and keeps a recipe for each from which the Java tests write the same."""

    def __init__(self, folder):
        self.folder, self.recipes = folder, {}

    def weights(self, path, shapes):
        write_shapes(shapes, self.folder / path)
        self.recipes[path] = {"shapes": shapes, "metadata": {}}
        return self.folder / path

    def all_recipes(self):
        texts = sorted(self.folder.rglob("*.json"))
        return self.recipes | {str(file.relative_to(self.folder)): {"text": file.read_text()} for file in texts}


def shapes_of(network):
    return {name: tuple(tensor.shape) for name, tensor in network.state_dict().items() if tensor.ndim}


def new_vae(family, widths, **settings):
    blocks = {"down_block_types": ["DownEncoderBlock2D"] * 4, "up_block_types": ["UpDecoderBlock2D"] * 4}
    sizes = {"block_out_channels": widths, "layers_per_block": 2, "latent_channels": family.channels}
    return family.vae(**blocks, **sizes, **family.vae_settings | settings).eval()


def split_files(family, files, size, vae_widths, dtype):
    """The transformer goes through diffusers' single-file loader, which gets from us only its configuration."""
    path = files.weights(f"diffusion_models/{family.stem}.safetensors", family.shapes(size))
    with tempfile.TemporaryDirectory() as config:
        with torch.device("meta"):
            family.transformer(**family.config(size)).save_config(config)
        network = family.transformer.from_single_file(str(path), config=config, local_files_only=True, dtype=dtype)
    assert not any(weight.is_meta for weight in network.parameters()), "the file lacks a tensor"
    stored = load_file(
        files.weights(f"vae/{family.name}-vae.safetensors", flux_vae_shapes(family.channels, vae_widths))
    )
    vae = new_vae(family, vae_widths)
    others = {name.split("coder.")[-1]: each for name, each in stored.items() if "quant_conv" in name or "bn." in name}
    vae.load_state_dict(convert_ldm_vae_checkpoint(stored, vae.config) | others)
    return {
        "transformer": network,
        "vae": vae,
        "scheduler": diffusers.FlowMatchEulerDiscreteScheduler(**family.scheduler),
    }


def text_parts(files):
    merges = [("Ġ", "f"), ("o", "x"), ("Ġf", "ox"), ("Ċ", "Ċ")]
    tokens = sorted(pre_tokenizers.ByteLevel.alphabet()) + ["".join(merge) for merge in merges]
    tokenizer = transformers.Qwen2Tokenizer(vocab={token: index for index, token in enumerate(tokens)}, merges=merges)
    tokenizer.add_tokens(["<|im_start|>", "<|im_end|>", "<think>", "</think>"])
    tokenizer.chat_template = CHAT
    tokenizer.save_pretrained(files.folder / "qwen_tokenizer")
    size = SMALL_QWEN
    encoder = transformers.Qwen3ForCausalLM(
        transformers.Qwen3Config(
            vocab_size=size.vocabulary,
            hidden_size=size.width,
            intermediate_size=size.mlp,
            num_hidden_layers=size.layers,
            num_attention_heads=size.heads,
            num_key_value_heads=size.key_heads,
            head_dim=size.head,
            rope_parameters={"rope_type": "default", "rope_theta": 1e6},
            tie_word_embeddings=True,
        )
    ).eval()
    stored = load_file(files.weights("text_encoders/qwen_3_4b.safetensors", qwen_shapes(size)))
    encoder.load_state_dict(stored | {"lm_head.weight": stored["model.embed_tokens.weight"]})
    return {"tokenizer": tokenizer, "text_encoder": encoder}


def diffusers_folder(family, files, text):
    """Every setting that the tensors do not tell differs from the published one."""
    name = f"diffusers/{family.name}-folder"
    other_vae = {"norm_num_groups": 8} | ({"scaling_factor": 0.5, "shift_factor": 0.2} if family is ZImage else {})
    pipeline = family.pipeline(
        transformer=family.transformer(**family.config(SMALL) | family.narrow_heads),
        vae=new_vae(family, SMALL_VAE, **other_vae),
        scheduler=diffusers.FlowMatchEulerDiscreteScheduler(**family.scheduler | {"shift": 6.0}),
        **text,
    )
    pipeline.save_pretrained(files.folder / name)
    for part in ("transformer", "vae"):
        files.weights(f"{name}/{part}/diffusion_pytorch_model.safetensors", shapes_of(getattr(pipeline, part)))
    files.weights(f"{name}/text_encoder/model.safetensors", qwen_shapes(SMALL_QWEN))
    loaded = type(pipeline).from_pretrained(files.folder / name, dtype=torch.float32)
    return loaded


def write_lora(family, files, layout, network):
    prefix, down, up = family.loras[layout]
    layers = shapes_of(network) if layout == "peft" or (family, layout) == (ZImage, "kohya") else family.shapes(SMALL)
    shapes = {}
    for name, shape in layers.items():
        if len(shape) == 2 and any(group in name for group in ("blocks.", "layers.")):
            layer = name.removesuffix(".weight")
            layer = prefix + (layer.replace(".", "_") if layout == "kohya" else layer)
            shapes |= {f"{layer}.{down}.weight": (4, shape[1]), f"{layer}.{up}.weight": (shape[0], 4)}
            shapes |= {f"{layer}.alpha": ()} if layout == "kohya" else {}
    return files.weights(f"loras/{family.name}-{layout}.safetensors", shapes)


def with_lycoris(family, files, kind):
    """Writes an adapter for the single file, fused layers included, and gives the transformer with it."""
    from lycoris.modules import LoConModule, LohaModule, LokrModule

    module, options = {
        "loha": (LohaModule, {}),
        "lokr": (LokrModule, {"factor": 4}),
        "dora": (LoConModule, {"weight_decompose": True, "wd_on_out": family is Klein}),
    }[kind]
    weights = {
        name: each.float()
        for name, each in load_file(files.folder / f"diffusion_models/{family.stem}.safetensors").items()
    }
    adapted = {}
    for name, weight in weights.items():
        if weight.ndim == 2 and any(group in name for group in ("blocks.", "layers.")):
            layer = torch.nn.Linear(*weight.shape[::-1], bias=False)
            layer.weight.copy_(weight)
            adapted[name.removesuffix("weight")] = layer, module(name, layer, lora_dim=4, alpha=1.5, **options)
    shapes = {
        f"diffusion_model.{name}{key}": shape for name, (_, each) in adapted.items() for key, shape in all_shapes(each)
    }
    stored = load_file(files.weights(f"loras/{family.name}-{kind}.safetensors", shapes))
    for name, (layer, each) in adapted.items():
        each.load_state_dict({key: stored[f"diffusion_model.{name}{key}"].float() for key in each.state_dict()})
        each.apply_to()
        weights[name + "weight"] = weights[name + "weight"].lerp(layer(torch.eye(layer.in_features)).T, 0.5)
    with tempfile.TemporaryDirectory() as config:
        family.transformer(**family.config(SMALL)).save_config(config)
        return family.transformer.from_single_file(weights, config=config, local_files_only=True, dtype=torch.float32)


def all_shapes(module):
    return [(name, tuple(tensor.shape)) for name, tensor in module.state_dict().items()]


def unfused(lora):
    """diffusers passes over the LoRA keys that have the names of Z-Image's single file."""
    result = {}
    for name, factor in lora.items():
        if ".qkv." in name:
            parts = factor.chunk(3) if "lora_B" in name else [factor] * 3
            result |= {name.replace("qkv", f"to_{kind}"): part for kind, part in zip("qkv", parts, strict=True)}
        else:
            result[name.replace(".attention.out.", ".attention.to_out.0.")] = factor
    return result


def networks(family, pipeline, most):
    latent = noise(1, 1, *family.latent)
    values = {
        "transformer": family.predict(pipeline.transformer, latent, 0.7),
        "decoder": family.decode(pipeline, latent),
        "encoder": family.encode(pipeline, noise(4, 1, 3, 48, 80)),
    }
    if pipeline.text_encoder:
        values["text_encoder"] = pipeline.encode_prompt(PROMPT)[0][0]
    return {"latent": family.latent, "text": 19} | {name: sampled(each, most) for name, each in values.items()}


def sources(folder):
    y, x = np.mgrid[:80, :96]
    pictures = {
        "source": np.dstack([x * 2, y * 3, (x // 8 + y // 8) % 2 * 200]),
        "other": np.dstack([y * 3, 255 - x * 2, x + y])[3:67, 5:85],
        "mask": np.dstack([(abs(x - 47.5) < 32) * (abs(y - 39.5) < 24) * 255] * 3),
    }
    for name, pixels in pictures.items():
        Image.fromarray(pixels.astype(np.uint8)).save(folder / f"{name}.png")
    return [Image.open(folder / f"{name}.png") for name in pictures]


def pictures(family, pipeline, in_folder, files, folder):
    """Each is the command that asks Easel for the same, its attachments, and diffusers' picture."""
    source, other, mask = sources(folder)
    tensor = pipeline.image_processor.preprocess(source)

    def draw(maker=pipeline, scale=1, **settings):
        maker.set_progress_bar_config(disable=True)
        usual = {"width": 96, "height": 80, "num_inference_steps": 4, "guidance_scale": family.guidance(scale)}
        return maker(prompt=PROMPT, generator=torch.Generator().manual_seed(7), **usual | settings).images[0]

    def repaint(latent, **settings):
        """The last two of four steps."""
        pipeline.scheduler.set_timesteps(sigmas=[0.5], mu=compute_empirical_mu(latent[0, 0].numel(), 4))
        sigma = pipeline.scheduler.sigmas[0]
        return draw(latents=(1 - sigma) * latent + sigma * noise(7, *latent.shape), sigmas=[0.5, 0.25], **settings)

    model = f"mdl={family.stem}"
    small = {"width": 64, "height": 48}
    yield "draw", f"img {model} sz=96x80", [], draw()
    yield "guided", f"img {model} sz=64x48 cs=3", [], draw(scale=3, **small)
    yield "folder", f"img mdl={family.name}-folder sz=64x48 cs=1", [], draw(in_folder, **small)
    yield "img2img", f"img:edit {model} dns=0.5", ["source"], repaint(family.encode(pipeline, tensor))
    first = draw(width=48, height=32, output_type="pt")[None] * 2 - 1
    doubled = family.encode(pipeline, first.repeat_interleave(2, 2).repeat_interleave(2, 3))
    yield "hires", f"img {model} sz=48x32 hr=2 hru=Nearest dns=0.5", [], repaint(doubled, height=64)
    masked = {"image": source, "mask_image": mask}
    if family is Klein:
        yield "edit", f"img:edit {model}", ["source"], draw(image=source)
        yield "references", f"img:edit {model}", ["source", "other"], draw(image=[source, other])
        inpainter = diffusers.Flux2KleinInpaintPipeline(**pipeline.components)
        yield "inpaint", f"img:edit {model}", ["source", "mask"], draw(inpainter, strength=1, **masked)
    else:
        # Easel takes the posterior's mean. The masked picture is encoded too, and then not used.
        diffusers.pipelines.z_image.pipeline_z_image_inpaint.retrieve_latents = lambda output, **_: (
            output.latent_dist.mean
        )
        inpainter = diffusers.ZImageInpaintPipeline(**pipeline.components)
        yield "inpaint", f"img:edit {model} dns=0.75", ["source", "mask"], draw(inpainter, strength=0.75, **masked)
    for layout in family.loras:
        lora = load_file(write_lora(family, files, layout, pipeline.transformer))
        pipeline.load_lora_weights(unfused(lora) if family is ZImage else lora, adapter_name="lora")
        pipeline.set_adapters("lora", 0.5)
        yield layout, f"img {model} sz=64x48 <lora:{family.name}-{layout}:0.5>", [], draw(**small)
        pipeline.unload_lora_weights()
    for kind in ("loha", "lokr", "dora"):
        changed = family.pipeline(**pipeline.components | {"transformer": with_lycoris(family, files, kind)})
        yield kind, f"img {model} sz=64x48 <lora:{family.name}-{kind}:0.5>", [], draw(changed, **small)


def golden(folder):
    folder.mkdir(parents=True, exist_ok=True)
    reference = {"prompt": PROMPT, "networks": {}, "pictures": []}
    with tempfile.TemporaryDirectory() as scratch:
        files = Files(Path(scratch))
        text = text_parts(files)
        for family in (Klein, ZImage):
            pipeline = family.pipeline(**split_files(family, files, SMALL, SMALL_VAE, torch.float32), **text)
            in_folder = diffusers_folder(family, files, text)
            reference["networks"][family.stem] = networks(family, pipeline, 200)
            reference["networks"][f"{family.name}-folder"] = networks(family, in_folder, 200)
            for case, command, attached, picture in pictures(family, pipeline, in_folder, files, folder):
                picture.save(folder / f"{family.name}-{case}.png")
                reference["pictures"].append(
                    {"name": f"{family.name}-{case}", "command": command, "attached": attached}
                )
        (folder / "files.json.gz").write_bytes(gzip.compress(json.dumps(files.all_recipes()).encode(), mtime=0))
    (folder / "reference.json").write_text(json.dumps(reference) + "\n")


def full(family, folder):
    """The weights are exact in fp16, so they stay in it, and each layer is widened while it runs."""
    in_file = sum(math.prod(shape) for shape in family.shapes(family.full).values())
    fits = psutil.virtual_memory().available > 2 * in_file + SPARE_BYTES
    size = family.full if fits else replace(family.full, outer=1, inner=2)
    parts = split_files(family, Files(folder), size, FULL_VAE, torch.float16)
    for layer in parts["transformer"].modules():
        for weight in layer.parameters(recurse=False):
            if weight.numel() < 10**7:
                weight.data = weight.data.float()
        if isinstance(layer, torch.nn.Linear):
            layer.forward = lambda x, layer=layer: torch.nn.functional.linear(x, layer.weight.float(), layer.bias)
    reference = networks(family, family.pipeline(**parts, tokenizer=None, text_encoder=None), 10**6)
    with torch.device("meta"):
        in_diffusers = family.transformer(**family.config(family.full)).num_parameters()
    reference |= {"parameters": [in_file, in_diffusers], "depth": "full depth" if fits else "few blocks"}
    (folder / "reference.json").write_text(json.dumps(reference) + "\n")


if __name__ == "__main__":
    with torch.no_grad():
        if sys.argv[1] == "golden":
            golden(Path(sys.argv[2]))
        else:
            full({"klein": Klein, "z-image": ZImage}[sys.argv[1]], Path(sys.argv[2]))
