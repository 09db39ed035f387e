"""ONNX files with the inputs and outputs of real detectors, which answer by plain colours: toy_detectors.py FOLDER."""

import sys
from pathlib import Path

import onnx
import torch
from torch.nn import functional


def cells(picture, side):
    return functional.avg_pool2d(picture, side).flatten(2)


def candidates(picture):
    """A box for each cell of 8 pixels, scored for red and for blue, as [1, 6, cells]."""
    red, green, blue = cells(picture, 8).unbind(1)
    count = picture.shape[-1] // 8
    places = torch.arange(count * count)
    boxes = torch.stack([places % count * 8 + 4, places // count * 8 + 4, places * 0 + 8, places * 0 + 8])
    return torch.cat([boxes[None].float(), torch.stack([red - green - blue, blue - green - red], 1).relu()], 1)


def yolo_5(picture):
    rows = candidates(picture).transpose(1, 2)
    return torch.cat([rows[..., :4], rows[..., :1] * 0 + 0.9, rows[..., 4:]], 2)


def yolo_finished(picture):
    rows = candidates(picture)[0].T
    score, kind = rows[:, 4:].max(1, keepdim=True)
    corners = torch.cat([rows[:, :2] - 4, rows[:, :2] + 4, score, kind.float()], 1)
    return corners[score[:, 0].topk(30).indices][None]


def portrait(picture):
    """Always one face and one hand, in the upper left quarter."""
    found = torch.zeros(1, 6, 8)
    found[0, :, 0] = torch.tensor([24, 16, 10, 12, 0.9, 0])
    found[0, :, 1] = torch.tensor([10, 28, 6, 6, 0, 0.8])
    return found + picture.mean() * 0


def yunet(picture):
    """A face fills each cell of 32 pixels that is blue, which comes first."""
    outputs = {}
    for stride in (8, 16, 32):
        blue, green, red = cells(picture / 255, stride).unbind(1)
        score = (blue - green - red).relu()[..., None] * float(stride == 32)
        outputs |= {f"cls_{stride}": score, f"obj_{stride}": score * 1}
        outputs[f"bbox_{stride}"] = score * 0 + torch.tensor([0.5, 0.5, 0, 0])
    return outputs


def movenet(picture):
    """One person who stands with the right arm out, if the picture has any red, and five empty places."""
    joints = [(0.1, 0.5), (0.08, 0.52), (0.08, 0.48), (0.09, 0.55), (0.09, 0.45), (0.25, 0.6), (0.25, 0.4)]
    joints += [(0.4, 0.62), (0.25, 0.25), (0.55, 0.62), (0.25, 0.1), (0.55, 0.56), (0.55, 0.44)]
    joints += [(0.75, 0.56), (0.75, 0.44), (0.95, 0.56), (0.95, 0.44)]
    people = torch.zeros(1, 6, 56)
    people[0, 0] = torch.tensor([value for y, x in joints for value in (y, x, 0.9)] + [0, 0, 1, 1, 0.9])
    people[0, 0, 3 * 15 + 2] = 0.05
    return people * (picture[..., 0].float().max() > 0).float()


class Wrapped(torch.nn.Module):
    def __init__(self, function):
        super().__init__()
        self.function = function

    def forward(self, picture):
        result = self.function(picture)
        return tuple(result.values()) if isinstance(result, dict) else result


def export(file, function, example, names, classes=None, axes=None):
    options = {"input_names": names[:1], "output_names": names[1:], "dynamic_axes": axes, "dynamo": False}
    torch.onnx.export(Wrapped(function), (example,), file, **options)
    if classes:
        model = onnx.load(file)
        onnx.helper.set_model_props(model, {"task": "detect", "names": str(dict(enumerate(classes)))})
        onnx.save(model, file)


def main(folder):
    folder.mkdir(parents=True, exist_ok=True)
    yolo = ["images", "output0"]
    colours = ["Red", "blue"]
    export(folder / "colours-v8.onnx", candidates, torch.rand(1, 3, 64, 64), yolo, colours)
    export(folder / "colours-v5.onnx", yolo_5, torch.rand(1, 3, 256, 256), yolo, colours)
    export(folder / "colours-v10.onnx", yolo_finished, torch.rand(1, 3, 64, 64), yolo, colours)
    export(folder / "portrait.onnx", portrait, torch.rand(1, 3, 64, 64), yolo, ["face", "hand"])
    square = torch.rand(1, 3, 128, 128)
    export(folder / "blue-faces.onnx", yunet, square, ["input", *yunet(square)])
    axes = {"pixel_values": {2: "height", 3: "width"}, "predicted_depth": {1: "height", 2: "width"}}
    export(folder / "red-is-near.onnx", lambda picture: picture[:, 0], square, list(axes), axes=axes)
    whole = torch.ones(1, 64, 64, 3, dtype=torch.int32)
    export(folder / "one-pose.onnx", movenet, whole, ["input", "output_0"], axes={"input": {1: "height", 2: "width"}})


if __name__ == "__main__":
    main(Path(sys.argv[1]))
