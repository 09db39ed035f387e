"""Reads a picture's settings with sd-parsers, or writes one picture in many ways with Pillow."""

import json
import sys
from pathlib import Path

from PIL import ExifTags, Image, PngImagePlugin
from sd_parsers import ParserManager

INFOTEXT = "狐\nSteps: 20, Sampler: Euler, CFG scale: 7, Seed: 5, Size: 64x32"


def read(file):
    info = ParserManager().parse(str(file))
    sampler = info.samplers[0]
    fields = [info.generator.value, info.full_prompt, info.full_negative_prompt, sampler.name]
    fields += [sampler.parameters["steps"], sampler.parameters["seed"], sampler.model.name, sampler.model.hash]
    fields.append(info.metadata["Hashes"]["lora:ink"])
    print(json.dumps([str(field) for field in fields]))


def halves(mode, left, right):
    picture = Image.new(mode, (64, 32), right)
    picture.paste(Image.new(mode, (32, 32), left))
    return picture


def write(folder):
    colour = halves("RGB", (200, 60, 40), (20, 40, 220))
    alpha = halves("RGBA", (200, 60, 40, 255), (0, 0, 0, 0))
    sideways = Image.Exif()
    sideways[ExifTags.Base.Orientation] = 6
    comment = Image.Exif()
    comment.get_ifd(ExifTags.IFD.Exif)[ExifTags.Base.UserComment] = b"UNICODE\0" + INFOTEXT.encode("utf-16-be")
    zipped = PngImagePlugin.PngInfo()
    zipped.add_itxt("parameters", INFOTEXT, zip=True)
    turned = colour.rotate(90, expand=True)
    files = {
        "progressive.jpg": (colour, {"progressive": True}),
        "cmyk.jpg": (colour.convert("CMYK"), {}),
        "sideways.jpg": (turned, {"exif": sideways}),
        "sideways.webp": (turned, {"exif": sideways}),
        "sideways.png": (turned, {"exif": sideways}),
        "lossy.webp": (colour, {}),
        "lossless.webp": (colour, {"lossless": True}),
        "alpha.webp": (alpha, {}),
        "alpha-lossless.webp": (alpha, {"lossless": True}),
        "alpha.png": (alpha, {}),
        "palette.png": (colour.quantize(), {}),
        "grey.jpg": (halves("L", 90, 200), {}),
        "grey-alpha.png": (halves("LA", (90, 255), (0, 0)), {}),
        "grey-16-bit.png": (halves("I;16", 90 * 257, 60000), {}),
        "forge.jpg": (colour, {"exif": comment}),
        "forge.webp": (colour, {"exif": comment}),
        "forge.png": (colour, {"pnginfo": zipped}),
    }
    for name, (picture, options) in files.items():
        picture.save(folder / name, quality=95, **options)
        print(name)


if __name__ == "__main__":
    {"read": read, "write": write}[sys.argv[1]](Path(sys.argv[2]))
