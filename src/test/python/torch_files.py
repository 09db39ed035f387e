"""Writes small files with torch.save, in the forms that people's upscalers and embeddings have.

Usage: torch_files.py FOLDER. Each tensor counts up from 0 in row-major order, however it is stored.
"""

import argparse
import sys
from collections import OrderedDict
from pathlib import Path

import numpy
import torch


def counting(*shape):
    return torch.arange(torch.Size(shape).numel(), dtype=torch.float32).reshape(shape)


def main(folder):
    folder.mkdir(parents=True, exist_ok=True)
    shared = torch.arange(-4.0, 8.0)
    state = OrderedDict(
        plain=counting(2, 3),
        half=counting(4).half(),
        brain=counting(4).bfloat16(),
        double=counting(4).double(),
        scalar=torch.tensor(0.0),
        channels_last=counting(2, 3, 2, 2).to(memory_format=torch.channels_last),
        transposed=counting(2, 3).t().contiguous().t(),
        view=shared[4:10].view(3, 2),
        parameter=torch.nn.Parameter(counting(3)),
        whole=torch.arange(3),
    )
    state._metadata = OrderedDict({"": {"version": 1}})
    upscaler = {"params_ema": state, "iter": 70000, "psnr": numpy.float64(31.5)}
    torch.save(upscaler, folder / "zipped.pth")
    torch.save(upscaler, folder / "legacy.pth", _use_new_zipfile_serialization=False)
    torch.save(upscaler, folder / "protocol-4.pth", pickle_protocol=4)
    vectors = torch.nn.ParameterDict({"*": torch.nn.Parameter(counting(2, 4))})
    torch.save(
        {"string_to_token": {"*": torch.tensor(265)}, "string_to_param": vectors, "name": "墨", "step": None},
        folder / "embedding.pt",
    )
    torch.save({"state": state, "arguments": argparse.Namespace(scale=4)}, folder / "arguments.pth")
    torch.save(torch.nn.Linear(2, 2), folder / "module.pt")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
