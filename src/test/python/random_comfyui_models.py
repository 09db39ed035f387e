"""Fills a ComfyUI folder for ComfyUiPeerIT. Run it with that ComfyUI's Python, and give the folder.

klein and Z-Image get random weights with few blocks. Every other file that valves/families names is empty,
which is enough for ComfyUI to check a graph. Files that exist are left alone.
"""

import re
import sys
from pathlib import Path

import torch
import yaml
from safetensors.torch import save_file

ROOT = Path(sys.argv[1]).resolve()
FAMILIES = Path(__file__).parents[3] / "valves" / "families"
FOLDERS = {"text_encoder": "text_encoders", "text_encoder_2": "text_encoders", "vae": "vae", "edit_lora": "loras"}
NARROW = {"intermediate_size": 32, "num_attention_heads": 1, "num_key_value_heads": 1}
# ComfyUI reads the encoder's sizes from a class and not from its file, so a custom node narrows them.
NARROWING_NODE = f"""
import functools
from comfy.text_encoders import llama
llama.Qwen3_4BConfig = functools.partial(llama.Qwen3_4BConfig, **{NARROW})
NODE_CLASS_MAPPINGS = {{}}
"""


def save(name: str, module: torch.nn.Module) -> None:
    path = ROOT / "models" / name
    if path.exists():
        return
    tensors = {}
    for key, like in module.state_dict().items():
        if like.ndim < 2:
            is_offset = re.search("bias|mean|tracked", key)
            tensors[key] = torch.full(like.shape, 0 if is_offset else 1, dtype=like.dtype)
        else:
            tensors[key] = torch.randn(like.shape).mul_(like[0].numel() ** -0.5).bfloat16()
    save_file(tensors, path)


def random_models() -> None:
    from comfy.ldm.flux.model import Flux
    from comfy.ldm.lumina.model import NextDiT
    from comfy.ldm.models.autoencoder import AutoencoderKL
    from comfy.model_detection import detect_unet_config
    from comfy.ops import disable_weight_init as operations
    from comfy.text_encoders.llama import Qwen3_4B

    def shaped(kind: type, shapes: dict[str, tuple[int, ...]]) -> torch.nn.Module:
        config = detect_unet_config({key: torch.empty(shape, device="meta") for key, shape in shapes.items()}, "")
        return kind(**config, device="meta", operations=operations)

    klein = {
        "double_blocks.0.img_attn.norm.key_norm.scale": (128,),
        "single_blocks.0.linear1.weight": (1,),
        "double_stream_modulation_img.lin.weight": (1,),
        "img_in.weight": (256, 128),
        "txt_in.weight": (256, 7680),
    }
    z_image = {
        "cap_embedder.1.weight": (3840, 2560),
        "noise_refiner.0.attention.k_norm.weight": (128,),
        "layers.0.ffn_norm1.weight": (3840,),
        "cap_pad_token": (1, 3840),
    }
    save("diffusion_models/flux-2-klein-4b.safetensors", shaped(Flux, klein))
    save("diffusion_models/z_image_turbo_bf16.safetensors", shaped(NextDiT, z_image))
    save("text_encoders/qwen_3_4b.safetensors", Qwen3_4B(NARROW, torch.float32, "meta", operations))
    vae = {"double_z": True, "resolution": 256, "in_channels": 3, "out_ch": 3, "ch": 128, "ch_mult": [1, 2, 4, 4]}
    vae |= {"num_res_blocks": 2, "attn_resolutions": []}
    save("vae/ae.safetensors", AutoencoderKL(ddconfig=vae | {"z_channels": 16}, embed_dim=16))
    flux2 = vae | {"z_channels": 32, "batch_norm_latent": True}
    save("vae/flux2-vae.safetensors", AutoencoderKL(ddconfig=flux2, embed_dim=32))
    down, up = torch.randn(4, 256), torch.randn(768, 4)
    layer = "diffusion_model.double_blocks.0.img_attn.qkv"
    save_file({f"{layer}.lora_A.weight": down, f"{layer}.lora_B.weight": up}, ROOT / "models/loras/ink.safetensors")


def empty_files() -> None:
    for file in FAMILIES.glob("*.yaml"):
        for family in yaml.safe_load(file.read_text()).values():
            if "download" in family:
                parts = [(FOLDERS[role], part) for role, part in family.get("companions", {}).items()]
                for folder, part in [("diffusion_models", family), *parts]:
                    (ROOT / "models" / folder / part["download"].rsplit("/", 1)[1]).touch()


if __name__ == "__main__":
    sys.path.insert(0, str(ROOT))
    from comfy.cli_args import args

    args.cpu = True
    torch.manual_seed(0)
    random_models()
    empty_files()
    (ROOT / "custom_nodes" / "narrow_qwen3.py").write_text(NARROWING_NODE)
