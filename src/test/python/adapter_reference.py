"""Records what LyCORIS and PEFT make of a layer with a LoHa, a LoKr or a DoRA: adapter_reference.py FOLDER.

Each file is an adapter as its library saves it, with the changed weights as `merged.*`.
"""

import copy
import json
import sys
from pathlib import Path

import peft
import torch
from lycoris.modules import LoConModule, LohaModule, LokrModule
from safetensors.torch import save_file

LYCORIS = {
    "loha": (LohaModule, {}),
    "loha-tucker": (LohaModule, {"use_tucker": True}),
    "lokr": (LokrModule, {"factor": 2}),
    "lokr-tucker": (LokrModule, {"factor": 2, "use_tucker": True}),
    "lokr-both-factored": (LokrModule, {"decompose_both": True, "lora_dim": 1}),
    "lokr-full": (LokrModule, {"full_matrix": True}),
    "dora-rows": (LoConModule, {"weight_decompose": True, "wd_on_out": True}),
    "dora-columns": (LoConModule, {"weight_decompose": True, "wd_on_out": False}),
    "dora-loha": (LohaModule, {"weight_decompose": True, "wd_on_out": False}),
    "dora-lokr": (LokrModule, {"weight_decompose": True, "factor": 2}),
}
PEFT = {
    "peft-dora": (peft.LoraConfig, {"lora_alpha": 3, "use_dora": True}),
    "peft-loha": (peft.LoHaConfig, {"alpha": 3}),
    "peft-lokr": (peft.LoKrConfig, {"alpha": 3, "decompose_factor": 2}),
    "peft-lokr-full": (peft.LoKrConfig, {"alpha": 3, "r": 8}),
}


def randomised(module):
    for weight in module.parameters():
        if weight.requires_grad:
            weight.copy_(torch.randn_like(weight) / 2)
    return module


def with_lycoris(layers, kind, options):
    tensors = {}
    for name, layer in layers.items():
        module = randomised(kind(name, layer, **{"lora_dim": 2, "alpha": 3} | options))
        tensors |= {f"lora_unet_{name}.{key}": value for key, value in module.state_dict().items()}
        # The forward pass is what the adapter was trained with.
        module.apply_to()
        tensors[f"merged.{name}"] = as_matrix(layer, layer.weight.shape)
    return tensors, {}


def with_peft(layers, kind, options):
    settings = {"r": 2} | options
    model = randomised(peft.get_peft_model(layers, kind(target_modules=list(layers), **settings)))
    tensors = {key: value.clone() for key, value in peft.get_peft_model_state_dict(model).items()}
    tensors |= {f"merged.{name}": layer.weight for name, layer in model.merge_and_unload().items()}
    return tensors, {"lora_adapter_metadata": json.dumps(settings)}


def as_matrix(layer, shape):
    """What a layer without a bias gives for each single input."""
    count = shape[1:].numel()
    return layer(torch.eye(count).reshape(count, *shape[1:])).reshape(count, -1).T


with torch.no_grad():
    torch.manual_seed(1)
    base = torch.nn.ModuleDict(
        {"linear": torch.nn.Linear(16, 24, bias=False), "conv": torch.nn.Conv2d(6, 10, 3, bias=False)}
    )
    folder = Path(sys.argv[1])
    folder.mkdir(parents=True, exist_ok=True)
    for apply, cases in ((with_lycoris, LYCORIS), (with_peft, PEFT)):
        for case, (kind, options) in cases.items():
            tensors, metadata = apply(copy.deepcopy(base), kind, options)
            save_file(
                {key: each.contiguous() for key, each in tensors.items()}, folder / f"{case}.safetensors", metadata
            )
    save_file(base.state_dict(), folder / "base.safetensors")
