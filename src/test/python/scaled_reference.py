"""fp8 and int8 layers as ComfyUI stores them, by its own arithmetic: scaled_reference.py FILE COMFY_KITCHEN_SITE."""

import json
import sys

import safetensors.torch
import torch


def settings(**values):
    return torch.tensor(list(json.dumps(values).encode()), dtype=torch.uint8)


def main(path):
    from comfy_kitchen.tensor import TensorCoreFP8Layout, TensorWiseINT8Layout

    torch.manual_seed(1)
    tensors = {}

    def layer(name, layout, scale_name, stated=None, **options):
        values = torch.randn(3, 512) * torch.where(torch.arange(512) % 97 == 5, 1, 0.03)
        packed, parameters = layout.quantize(values, **options)
        tensors[f"{name}.weight"] = packed
        tensors[f"{name}.{scale_name}"] = parameters.scale
        tensors[f"{name}.decoded"] = layout.dequantize(packed, parameters)
        if stated:
            tensors[f"{name}.comfy_quant"] = settings(**stated)

    int8 = {"format": "int8_tensorwise"}
    rotated = {"convrot": True, "convrot_groupsize": 256}
    layer("fp8", TensorCoreFP8Layout, "weight_scale", {"format": "float8_e4m3fn"})
    layer("older_fp8", TensorCoreFP8Layout, "scale_weight")
    layer("e5m2", TensorCoreFP8Layout, "weight_scale", dtype=torch.float8_e5m2)
    layer("int8", TensorWiseINT8Layout, "weight_scale", int8)
    layer("int8_rows", TensorWiseINT8Layout, "weight_scale", int8, per_channel=True)
    layer("convrot", TensorWiseINT8Layout, "weight_scale", int8 | rotated, per_channel=True, **rotated)
    layer("convrot_in_header", TensorWiseINT8Layout, "weight_scale", per_channel=True, **rotated)
    tensors["fp8.input_scale"] = torch.tensor(0.37)
    header = json.dumps({"format_version": "1.0", "layers": {"convrot_in_header": int8 | rotated}})
    safetensors.torch.save_file(tensors, path, {"_quantization_metadata": header})


if __name__ == "__main__":
    sys.path.append(sys.argv[2])
    main(sys.argv[1])
