"""DINOv2's description of pictures, as Easel's QualityModel computes it, and seeded damage to train against."""

import io
from pathlib import Path
from typing import TypeAlias

import numpy as np
import torch
from numpy.typing import NDArray
from PIL import Image, ImageFilter
from transformers import Dinov2Model

SIDE = 224
MEAN = np.array([0.485, 0.456, 0.406], dtype=np.float32)
SPREAD = np.array([0.229, 0.224, 0.225], dtype=np.float32)
DAMAGES = ("blur", "noise", "jpeg")

Floats: TypeAlias = NDArray[np.float32]


class Backbone:
    def __init__(self, folder: Path) -> None:
        self.model = Dinov2Model.from_pretrained(folder).eval()

    def features(self, picture: Image.Image) -> Floats:
        """The last layer's class token, and the mean and the spread of its patches. The picture is square."""
        small = np.asarray(picture.resize((SIDE, SIDE), Image.Resampling.LANCZOS), dtype=np.float32)
        pixels = torch.from_numpy((small / 255 - MEAN) / SPREAD).permute(2, 0, 1)[None]
        with torch.inference_mode():
            tokens = self.model(pixel_values=pixels).last_hidden_state[0]
        return np.concatenate([tokens[0], tokens[1:].mean(0), tokens[1:].std(0, correction=0)])


def damaged(picture: Image.Image, kind: str, strength: float, random: np.random.Generator) -> Image.Image:
    """A strength of 0 can just be seen at 512 pixels, and one of 1 spoils the picture."""
    if kind == "blur":
        return picture.filter(ImageFilter.GaussianBlur(1 + 3 * strength))
    if kind == "noise":
        noise = random.normal(0, 8 + 32 * strength, (picture.height, picture.width, 3))
        return Image.fromarray(np.clip(np.asarray(picture) + noise, 0, 255).astype(np.uint8))
    file = io.BytesIO()
    picture.save(file, "JPEG", quality=round(25 - 21 * strength))
    return Image.open(file).convert("RGB")
