"""Writes a ViT as timm saves it, and prints timm's probabilities for a picture.

Usage: classifier_reference.py FILE PICTURE [FOLDER]. The model has the nudity classifier's shape and random
weights, unless FOLDER holds the published google/vit-base-patch16-224, whose classes are ImageNet's.
"""

import json
import sys

import timm
import torch
from PIL import Image
from safetensors.torch import load_file, save_file
from torchvision.transforms.functional import to_tensor

BLOCK = {
    "norm1": "layernorm_before",
    "norm2": "layernorm_after",
    "attn.proj": "attention.output.dense",
    "mlp.fc1": "intermediate.dense",
    "mlp.fc2": "output.dense",
}
OUTER = {
    "patch_embed.proj": "vit.embeddings.patch_embeddings.projection",
    "norm": "vit.layernorm",
    "head": "classifier",
}


def published(folder: str) -> torch.nn.Module:
    old = load_file(f"{folder}/model.safetensors")
    new = {"cls_token": old["vit.embeddings.cls_token"], "pos_embed": old["vit.embeddings.position_embeddings"]}
    for part in ("weight", "bias"):
        new |= {f"{name}.{part}": old[f"{other}.{part}"] for name, other in OUTER.items()}
        for block in range(12):
            layer = f"vit.encoder.layer.{block}"
            new |= {f"blocks.{block}.{name}.{part}": old[f"{layer}.{other}.{part}"] for name, other in BLOCK.items()}
            new[f"blocks.{block}.attn.qkv.{part}"] = torch.cat(
                [old[f"{layer}.attention.attention.{name}.{part}"] for name in ("query", "key", "value")]
            )
    model: torch.nn.Module = timm.create_model("vit_base_patch16_224")
    model.load_state_dict(new)
    return model


def random() -> torch.nn.Module:
    torch.manual_seed(0)
    model: torch.nn.Module = timm.create_model("vit_tiny_patch16_384", num_classes=2)
    for parameter in model.parameters():
        parameter.data += 0.05 * torch.randn_like(parameter)
    return model


if __name__ == "__main__":
    network = (published(sys.argv[3]) if len(sys.argv) > 3 else random()).eval()
    save_file(network.state_dict(), sys.argv[1])
    side = 224 if len(sys.argv) > 3 else 384
    picture = Image.open(sys.argv[2]).convert("RGB").resize((side, side), Image.Resampling.LANCZOS)
    with torch.no_grad():
        print(json.dumps(network(2 * to_tensor(picture)[None] - 1).softmax(-1)[0].tolist()))
