"""A folder of models, LoRAs, ControlNets and VAEs with random weights, in the layouts that people have."""

import json
import re
import sys
import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path

import diffusers
import pipelines
import random_checkpoint as single
import torch
import transformers
from random_checkpoint import TINY, TINY_2, TINY_XL, Text

SMALL = replace(TINY, unet=(32, 64), depths=(1, 0), vae=(32,) * 4, texts=(Text(32, 3, 32),))
SMALL_XL = replace(TINY_XL, unet=(32, 32, 64), vae=(32,) * 4, texts=(Text(32, 3, 32), Text(48, 3, 32)))
TOKENIZER = pipelines.SKETCH / "tokenizer"
ATTENTION = r".*(to_[qkv]|to_out\.0|[qkv]_proj|out_proj)"
TRANSFORMER = ATTENTION + r"|.*(proj_in|proj_out|net\.0\.proj|net\.2|fc[12])"
CONVOLUTIONS = r".*(conv[12]|conv_shortcut|time_emb_proj|samplers\.0\.conv)"
LDM_CONVOLUTIONS = r".*(in_layers\.2|out_layers\.3|emb_layers\.1|skip_connection|\.op|\.conv)"


def shapes_of(network):
    return {name: tuple(weight.shape) for name, weight in network.state_dict().items()}


def layers(shapes, pattern):
    return {name[:-7]: shape for name, shape in shapes.items() if re.fullmatch(rf"({pattern})\.weight", name)}


def low_rank(layer_shapes, name, down, up, alpha=False):
    shapes = {}
    for layer, shape in layer_shapes.items():
        shapes[name(layer) + down] = (2, *shape[1:])
        shapes[name(layer) + up] = (shape[0], 2, *[1] * (len(shape) - 2))
        if alpha:
            shapes[name(layer) + ".alpha"] = ()
    return shapes


def kohya(prefix, shapes, pattern):
    def name(layer):
        return prefix + layer.replace(".", "_")

    return low_rank(layers(shapes, pattern), name, ".lora_down.weight", ".lora_up.weight", alpha=True)


def peft(prefix, shapes, pattern):
    return low_rank(layers(shapes, pattern), lambda layer: prefix + layer, ".lora_A.weight", ".lora_B.weight")


def text_shapes(architecture, index):
    shapes = single.clip_shapes(architecture.texts[index], architecture.vocabulary)
    return {f"text_model.{name}": shape for name, shape in shapes.items()}


class Library:
    """Writes the files, and keeps a recipe for each from which the Java tests write the same."""

    def __init__(self, folder):
        self.folder = folder
        self.recipes = {}
        self.loaders = {}

    def tensors(self, path, shapes, metadata=None):
        single.write_shapes(shapes, self.folder / path, metadata)
        self.recipes[path] = {"shapes": shapes, "metadata": metadata or {}}

    def network(self, folder, kind, **config):
        with torch.device("meta"):
            network = kind(**config)
        network.save_config(self.folder / folder)
        self.tensors(f"{folder}/diffusion_pytorch_model.safetensors", shapes_of(network))

    def single_file(self, name, architecture, shapes=None, metadata=None, **scheduler):
        path = f"{name}.safetensors"
        self.tensors(path, shapes or single.all_shapes(architecture), metadata)
        load = pipelines.load_single_file
        self.loaders[path] = partial(load, architecture, self.folder / path, TOKENIZER, **scheduler)

    def model_folder(self, name, architecture, unet=None, tiny_vae=False, **scheduler):
        vae = diffusers.AutoencoderTiny if tiny_vae else diffusers.AutoencoderKL
        kind = pipelines.write_frame(architecture, self.folder / name, TOKENIZER, scheduler, vae.__name__)
        self.network(
            f"{name}/unet", diffusers.UNet2DConditionModel, **pipelines.unet_config(architecture) | (unet or {})
        )
        self.network(f"{name}/vae", vae, **{} if tiny_vae else pipelines.vae_config(architecture))
        for index, (part, config) in enumerate(pipelines.text_configs(architecture).items()):
            text = replace(architecture.texts[index], layers=config.num_hidden_layers)
            shapes = text_shapes(replace(architecture, texts=(text,)), 0)
            projection = {"text_projection.weight": (text.width, text.width)} if index else {}
            self.tensors(f"{name}/{part}/model.safetensors", shapes | projection)
        self.loaders[name] = partial(kind.from_pretrained, self.folder / name, dtype=torch.float32)

    def all_recipes(self):
        texts = [file for file in sorted(self.folder.rglob("*.json")) if "tokenizer" not in file.parent.name]
        return self.recipes | {str(file.relative_to(self.folder)): {"text": file.read_text()} for file in texts}


def control_config(architecture):
    dropped = ("sample_size", "up_block_types")
    return {key: value for key, value in pipelines.unet_config(architecture).items() if key not in dropped}


def add_models(library):
    library.single_file("sd15", TINY)
    library.single_file("sd15-inpainting", replace(TINY, inputs=9))
    library.single_file("sd2-v", TINY_2, prediction_type="v_prediction")
    library.single_file("sdxl", TINY_XL)
    flagged = single.all_shapes(TINY_XL) | {"v_pred": (0,), "ztsnr": (0,)}
    library.single_file("sdxl-v", TINY_XL, flagged, prediction_type="v_prediction", rescale_betas_zero_snr=True)
    library.model_folder("small", SMALL, timestep_spacing="trailing")
    library.model_folder("small-xl", SMALL_XL, timestep_spacing="leading")
    library.model_folder("small-xl-inpainting", replace(SMALL_XL, inputs=9), timestep_spacing="leading")
    library.model_folder("lcm", SMALL, {"time_cond_proj_dim": 16})
    library.model_folder("sd-turbo", replace(SMALL, family="sd2", texts=TINY_2.texts), timestep_spacing="trailing")
    shallow = {"layers_per_block": 1, "mid_block_type": None}
    library.model_folder("sdxs", SMALL, shallow, tiny_vae=True, timestep_spacing="trailing")


def add_loras(library):
    unet = library.recipes["small/unet/diffusion_pytorch_model.safetensors"]["shapes"]
    text = text_shapes(SMALL, 0)
    library.tensors("kohya.safetensors", kohya("lora_unet_", unet, TRANSFORMER) | kohya("lora_te_", text, TRANSFORMER))
    library.tensors("locon.safetensors", kohya("lora_unet_", unet, f"{TRANSFORMER}|{CONVOLUTIONS}"))
    settings = {"r": 2, "lora_alpha": 3, "target_modules": ["to_q", "to_k", "to_v", "to_out.0"]}
    stated = {"lora_adapter_metadata": json.dumps({f"unet.{key}": value for key, value in settings.items()})}
    library.tensors("peft-alpha.safetensors", peft("unet.", unet, ATTENTION), stated)
    library.tensors("peft.safetensors", peft("unet.", unet, ATTENTION) | peft("text_encoder.", text, ATTENTION))

    def processor(layer):
        return "unet." + re.sub(r"\.(to_\w+)(\.0)?$", r".processor.\1_lora", layer)

    library.tensors(
        "processors.safetensors", low_rank(layers(unet, ATTENTION), processor, ".down.weight", ".up.weight")
    )

    xl_unet = library.recipes["small-xl/unet/diffusion_pytorch_model.safetensors"]["shapes"]
    first, second = text_shapes(SMALL_XL, 0), text_shapes(SMALL_XL, 1)
    texts = kohya("lora_te1_", first, TRANSFORMER) | kohya("lora_te2_", second, TRANSFORMER)
    blocks = kohya("lora_unet_", single.unet_shapes(SMALL_XL), f"{TRANSFORMER}|{LDM_CONVOLUTIONS}")
    library.tensors("xl-kohya-ldm.safetensors", blocks | texts)
    library.tensors("xl-kohya.safetensors", kohya("lora_unet_", xl_unet, TRANSFORMER) | texts)
    library.tensors(
        "xl-peft.safetensors", peft("unet.", xl_unet, ATTENTION) | peft("text_encoder_2.", second, ATTENTION)
    )


def add_accessories(library):
    library.network("control", diffusers.ControlNetModel, **control_config(SMALL))
    library.network("control-xl", diffusers.ControlNetModel, **control_config(SMALL_XL))
    library.tensors("control-ldm.safetensors", single.control_shapes(TINY))
    library.tensors("vae.safetensors", single.vae_shapes(SMALL.vae))
    library.network("taesd", diffusers.AutoencoderTiny)
    for name, kind in (("control", "ControlNetModel"), ("control-xl", "ControlNetModel"), ("taesd", "AutoencoderTiny")):
        load = partial(getattr(diffusers, kind).from_pretrained, library.folder / name, dtype=torch.float32)
        library.loaders[f"{name}/diffusion_pytorch_model.safetensors"] = load
    for path, kind, config in (
        ("control-ldm.safetensors", diffusers.ControlNetModel, control_config(TINY)),
        ("vae.safetensors", diffusers.AutoencoderKL, pipelines.vae_config(SMALL)),
    ):
        library.loaders[path] = partial(load_network, kind, config, library.folder / path)


def load_network(kind, config, file):
    with tempfile.TemporaryDirectory() as folder:
        kind(**config).save_config(folder)
        return kind.from_single_file(str(file), config=folder, local_files_only=True, dtype=torch.float32)


def write(folder):
    transformers.logging.set_verbosity_error()
    library = Library(folder)
    add_models(library)
    add_loras(library)
    add_accessories(library)
    return library


if __name__ == "__main__":
    write(Path(sys.argv[1]))
