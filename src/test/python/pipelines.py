"""diffusers' side of the models with random weights: their configurations, and loading them."""

import json
import shutil
import tempfile
from pathlib import Path

import diffusers
import torch
from transformers import CLIPTextConfig

SKETCH = Path(__file__).parents[2] / "main/resources/sketch"
BETAS = {"beta_start": 0.00085, "beta_end": 0.012, "beta_schedule": "scaled_linear", "steps_offset": 1}


def unet_config(architecture):
    kinds = ["CrossAttn" if depth else "" for depth in architecture.depths]
    config = {
        "sample_size": 64,
        "in_channels": architecture.inputs,
        "block_out_channels": architecture.unet,
        "cross_attention_dim": architecture.context,
        "down_block_types": [f"{kind}DownBlock2D" for kind in kinds],
        "up_block_types": [f"{kind}UpBlock2D" for kind in reversed(kinds)],
    }
    if architecture.family != "sd15":
        config["attention_head_dim"] = [max(1, width // 64) for width in architecture.unet]
        config["use_linear_projection"] = True
    if architecture.family == "sdxl":
        config["transformer_layers_per_block"] = [max(1, depth) for depth in architecture.depths]
        config["addition_embed_type"] = "text_time"
        config["addition_time_embed_dim"] = 256
        config["projection_class_embeddings_input_dim"] = 1536 + architecture.texts[1].width
    return config


def vae_config(architecture):
    return {
        "down_block_types": ["DownEncoderBlock2D"] * 4,
        "up_block_types": ["UpDecoderBlock2D"] * 4,
        "block_out_channels": architecture.vae,
        "layers_per_block": 2,
        "scaling_factor": 0.13025 if architecture.family == "sdxl" else 0.18215,
    }


def text_configs(architecture):
    """By folder. The token numbers are as wrong as in the published models."""
    return {
        f"text_encoder{suffix}": CLIPTextConfig(
            vocab_size=architecture.vocabulary,
            hidden_size=text.width,
            projection_dim=text.width,
            intermediate_size=text.mlp,
            num_hidden_layers=text.layers - (architecture.family == "sd2"),
            num_attention_heads=max(2, text.width // 64),
            hidden_act="gelu" if suffix or architecture.family == "sd2" else "quick_gelu",
            bos_token_id=0,
            eos_token_id=2,
        )
        for suffix, text in zip(("", "_2"), architecture.texts, strict=False)
    }


def write_frame(architecture, folder, tokenizer, scheduler, vae_class="AutoencoderKL"):
    """All of a diffusers folder but its networks."""
    index = json.loads((SKETCH / "model_index.json").read_text()) | {"vae": ["diffusers", vae_class]}
    if architecture.family == "sdxl":
        index = {name: part for name, part in index.items() if "safety" not in name}
        index["_class_name"] = "StableDiffusionXLPipeline"
        index["text_encoder_2"] = ["transformers", "CLIPTextModelWithProjection"]
        index["tokenizer_2"] = index["tokenizer"]
    for name, config in text_configs(architecture).items():
        config.save_pretrained(folder / name)
        copy = shutil.copytree(tokenizer, folder / name.replace("text_encoder", "tokenizer"))
        if config.hidden_act == "gelu":
            settings = copy / "tokenizer_config.json"
            settings.write_text(json.dumps(json.loads(settings.read_text()) | {"pad_token": "!"}))
    diffusers.EulerDiscreteScheduler(**BETAS | scheduler).save_config(folder / "scheduler")
    (folder / "model_index.json").write_text(json.dumps(index))
    return getattr(diffusers, index["_class_name"])


def load_single_file(architecture, checkpoint, tokenizer, **scheduler):
    """Through diffusers' own loader, which gets from us only the configuration that it would fetch from the hub."""
    with tempfile.TemporaryDirectory() as name:
        kind = write_frame(architecture, Path(name), tokenizer, scheduler)
        with torch.device("meta"):
            diffusers.UNet2DConditionModel(**unet_config(architecture)).save_config(Path(name) / "unet")
            diffusers.AutoencoderKL(**vae_config(architecture)).save_config(Path(name) / "vae")
        pipeline = kind.from_single_file(str(checkpoint), config=name, local_files_only=True, dtype=torch.float32)
    for network in pipeline.components.values():
        if isinstance(network, torch.nn.Module):
            assert not any(weight.is_meta for weight in network.parameters()), "the file lacks a tensor"
    return pipeline
