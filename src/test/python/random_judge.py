"""Writes the default judge's two models at their published sizes, with random weights: random_judge.py FOLDER."""

import sys
from pathlib import Path

from diffusers_reference import write_clip_vocabulary
from transformers import CLIPConfig, CLIPModel, Dinov2Config, Dinov2Model

folder = Path(sys.argv[1])
CLIPModel(CLIPConfig()).save_pretrained(folder / "clip")
write_clip_vocabulary(folder / "clip")
Dinov2Model(Dinov2Config(hidden_size=384, num_attention_heads=6, image_size=518)).save_pretrained(folder / "dinov2")
