"""Exports models with the Optimum that is installed: export_onnx.py LIBRARY MODEL...

Each export goes beside its model, as NAME-onnx. The first also gets a twin, NAME-fp16, in the form that diffusers' own
script writes: all in halves, with a floating-point timestep and the UNet's weights in `weights.pb`.
"""

import shutil
import sys
from pathlib import Path

import onnx
import torch
from diffusers import UNet2DConditionModel
from onnxruntime.transformers.float16 import convert_float_to_float16
from optimum.exporters.onnx import main_export


def as_from_script(model, export, twin):
    shutil.copytree(export, twin)
    unet = UNet2DConditionModel.from_pretrained(model / "unet")
    torch.onnx.export(
        unet,
        (torch.zeros(2, 4, 9, 9), torch.ones(2), torch.zeros(2, 77, unet.config.cross_attention_dim)),
        twin / "unet/model.onnx",
        input_names=["sample", "timestep", "encoder_hidden_states"],
        output_names=["out_sample"],
        dynamic_axes={"sample": [0, 1, 2, 3], "timestep": [0], "encoder_hidden_states": [0, 1]},
        opset_version=14,
    )
    for graph in twin.glob("*/model.onnx"):
        halved = convert_float_to_float16(onnx.load(graph))
        onnx.save(halved, graph, save_as_external_data=graph.parent.name == "unet", location="weights.pb")
        (graph.parent / "config.json").unlink()


def main(library, names):
    for name in names:
        main_export(str(library / name), library / f"{name}-onnx", task="text-to-image", do_validation=False)
    as_from_script(library / names[0], library / f"{names[0]}-onnx", library / f"{names[0]}-fp16")


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:])
