"""Upscalers as spandrel runs them, and faces as OpenCV finds them.

finishing_reference.py golden FOLDER              small upscalers in every layout, with their pictures
finishing_reference.py full FOLDER [UPSCALERS]    two of full size on random weights, and those in another folder
finishing_reference.py faces FOLDER YUNET PHOTOS  each photo as a PNG, whole and within 640 pixels, with its faces
"""

import json
import re
import shutil
import sys
from pathlib import Path

import cv2
import numpy
import safetensors.torch
import skimage.data
import torch
from PIL import Image, ImageOps
from spandrel import ModelLoader
from spandrel.architectures.Compact import Compact
from spandrel.architectures.ESRGAN import ESRGAN


def randomised(model, shared):
    """With `shared`, the tensors are windows on one short run of numbers, which keeps the file small."""
    pool = torch.randn(36_000).half()
    state = {}
    for name, tensor in model.state_dict().items():
        if tensor.dim() == 1:
            state[name] = (
                torch.rand_like(tensor) * 0.3 if "weight" in name else torch.randn_like(tensor) * 0.02
            ).half()
        elif shared and tensor.numel() > 2000:
            start = int(torch.randint(len(pool) - tensor.numel(), ()))
            state[name] = pool[start : start + tensor.numel()].view(tensor.shape)
        else:
            state[name] = (torch.randn_like(tensor) / tensor[0].numel() ** 0.5).half()
    pool *= 0.04
    return state


def centred(state, model):
    """Scales the last layer, so that the picture uses the range from black to white and is not clipped."""
    *_, weight, bias = state
    model.load_state_dict(state)
    with torch.no_grad():
        output = model(torch.rand(1, 3, 16, 16))
    gain = 0.15 / output.std()
    state[weight] = state[weight] * gain
    state[bias] = ((state[bias] - output.mean((0, 2, 3))) * gain + 0.5).half()
    return state


def esrgan(names=None, shared=True, **options):
    model = ESRGAN(**{"num_filters": 8, "num_blocks": 2, **options}).eval()
    state = centred(randomised(model, shared), model)
    if names is None:
        return state
    block, trunk, up, before_last = names
    layers = [(r"model\.0\.", "conv_first."), (r"model\.1\.sub\.(\d+)\.RDB(\d)\.(conv\d)\.0\.", block)]
    layers += [(r"model\.1\.sub\.\d+\.", trunk), (r"model\.3\.", up + "1."), (r"model\.6\.", up + "2.")]
    layers += [(r"model\.8\.", before_last), (r"model\.10\.", "conv_last.")]
    for old, new in layers:
        state = {re.sub("^" + old, new, name): tensor for name, tensor in state.items()}
    return state


def compact(scale, features=8, layers=2):
    state = randomised(Compact(num_feat=features, num_conv=layers, upscale=scale), False)
    *_, weight, _ = state
    state[weight] *= 0.5
    return state


REAL_ESRGAN = (r"body.\1.rdb\2.\3.", "conv_body.", "conv_up", "conv_hr.")
BSRGAN = (r"RRDB_trunk.\1.RDB\2.\3.", "trunk_conv.", "upconv", "HRconv.")


def record(folder, source):
    Image.fromarray(source).save(folder / "source.png")
    pixels = torch.from_numpy(source).permute(2, 0, 1)[None] / 255
    for file in sorted(folder.glob("*.pth")) + sorted(folder.glob("*.safetensors")):
        with torch.no_grad():
            result = ModelLoader().load_from_file(file).eval()(pixels)[0].permute(1, 2, 0)
        Image.fromarray((result * 255).round().byte().numpy()).save(file.with_suffix(".png"))


def golden(folder):
    torch.save(esrgan(scale=4), folder / "old-4x.pth", _use_new_zipfile_serialization=False)
    torch.save(esrgan(scale=1, plus=True), folder / "plus-1x.pth")
    torch.save({"module." + name: value for name, value in esrgan(BSRGAN).items()}, folder / "bsrgan-4x.pth")
    torch.save({"params_ema": esrgan(REAL_ESRGAN, in_nc=12, shuffle_factor=2)}, folder / "real-2x.pth")
    torch.save({"params": compact(3)}, folder / "compact-3x.pth")
    safetensors.torch.save_file(compact(2), folder / "compact-2x.safetensors")
    # A gradient with noise, in sides that are multiples of nothing.
    noise = numpy.random.default_rng(1).integers(0, 60, (19, 23, 3))
    record(folder, (noise + numpy.linspace(40, 160, 23)[None, :, None]).astype(numpy.uint8))
    model = ModelLoader().load_from_file(folder / "compact-2x.safetensors").model.eval()
    sides = {2: "height", 3: "width"}
    names = {"input_names": ["x"], "output_names": ["y"], "dynamo": False}
    example = torch.rand(1, 3, 48, 48)
    torch.onnx.export(model, (example,), folder / "any-size.onnx", dynamic_axes={"x": sides, "y": sides}, **names)
    torch.onnx.export(model.half(), (example.half(),), folder / "fixed-half.onnx", **names)


def full(folder, others=None):
    state = esrgan(REAL_ESRGAN, shared=False, num_filters=64, num_blocks=23)
    torch.save({"params_ema": {name: value.float() for name, value in state.items()}}, folder / "random-esrgan.pth")
    safetensors.torch.save_file(compact(4, 64, 32), folder / "random-compact.safetensors")
    for file in Path(others).iterdir() if others else []:
        shutil.copy(file, folder)
    record(folder, numpy.ascontiguousarray(skimage.data.astronaut()[60:156, 90:390]))


def faces(folder, yunet, photos):
    def found(picture, least):
        detector = cv2.FaceDetectorYN.create(yunet, "", picture.size, least, 0.3)
        rows = detector.detect(numpy.ascontiguousarray(numpy.array(picture)[:, :, ::-1]))[1]
        return [] if rows is None else [[float(row[at]) for at in (0, 1, 2, 3, 14)] for row in rows]

    cases = {}
    for index, file in enumerate(sorted(Path(photos).iterdir())):
        whole = ImageOps.exif_transpose(Image.open(file)).convert("RGB")
        small = whole.copy()
        small.thumbnail((640, 640), Image.Resampling.LANCZOS)
        whole.save(folder / f"{index}.png", compress_level=1)
        small.save(folder / f"{index}-small.png")
        padded = Image.new("RGB", (640, 640))
        padded.paste(small)
        cases[index] = {"name": file.name, "faces": found(padded, 0.75)}
    print(json.dumps(cases))


if __name__ == "__main__":
    torch.manual_seed(1)
    Path(sys.argv[2]).mkdir(parents=True, exist_ok=True)
    {"golden": golden, "full": full, "faces": faces}[sys.argv[1]](Path(sys.argv[2]), *sys.argv[3:])
