"""Reads a picture's settings with sd-parsers; writes one picture in many ways, or views many, with Pillow."""

import io
import json
import struct
import sys
from pathlib import Path

import pillow_heif
from PIL import ExifTags, Image, ImageCms, ImageOps, PngImagePlugin
from sd_parsers import ParserManager

SRGB = ImageCms.createProfile("sRGB")
INFOTEXT = "狐\nSteps: 20, Sampler: Euler, CFG scale: 7, Seed: 5, Size: 64x32"


def read(file):
    info = ParserManager().parse(str(file))
    sampler = info.samplers[0]
    fields = [info.generator.value, info.full_prompt, info.full_negative_prompt, sampler.name]
    fields += [sampler.parameters["steps"], sampler.parameters["seed"], sampler.model.name, sampler.model.hash]
    fields.append(info.metadata["Hashes"]["lora:ink"])
    print(json.dumps([str(field) for field in fields]))


def settings(folder):
    """The steps and the seed of each sampler, for each picture that sd-parsers reads."""
    found = {}
    for file in sorted(path for path in folder.rglob("*") if path.suffix in (".png", ".jpg", ".jpeg", ".webp")):
        try:
            info = ParserManager().parse(str(file))
        except (OSError, ValueError):
            continue
        if info:
            found[str(file)] = [sampler.parameters for sampler in info.samplers]
    print(json.dumps(found, default=str))


def halves(mode, left, right):
    picture = Image.new(mode, (64, 32), right)
    picture.paste(Image.new(mode, (32, 32), left))
    return picture


def display_p3():
    """The profile of phones' cameras: sRGB's, with other primaries."""
    profile = bytearray(ImageCms.ImageCmsProfile(SRGB).tobytes())
    primaries = {
        b"rXYZ": (0.5151, 0.2412, -0.0011),
        b"gXYZ": (0.292, 0.6922, 0.0419),
        b"bXYZ": (0.1571, 0.0666, 0.7841),
    }
    for tag, values in primaries.items():
        (offset,) = struct.unpack_from(">I", profile, profile.index(tag) + 4)
        struct.pack_into(">3i", profile, offset + 8, *(round(value * 65536) for value in values))
    return bytes(profile)


def view(folder):
    """Each picture's upright size, and its mean colours in sRGB on white, in a grid of 4x4."""
    seen = {}
    for file in sorted(path for path in folder.rglob("*") if path.is_file()):
        try:
            picture = ImageOps.exif_transpose(Image.open(file))
        except (OSError, SyntaxError, ValueError):
            continue
        if picture.info.get("icc_profile") and picture.mode in ("RGB", "RGBA", "CMYK"):
            mode = picture.mode.replace("CMYK", "RGB")
            picture = ImageCms.profileToProfile(picture, io.BytesIO(picture.info["icc_profile"]), SRGB, outputMode=mode)
        flat = Image.alpha_composite(Image.new("RGBA", picture.size, "white"), picture.convert("RGBA")).convert("RGB")
        seen[str(file)] = [*picture.size, *flat.resize((4, 4), Image.Resampling.BOX).tobytes()]
    print(json.dumps(seen))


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
    p3 = display_p3()
    wide = ImageCms.profileToProfile(colour, SRGB, io.BytesIO(p3))
    wide.info.clear()
    codes = PngImagePlugin.PngInfo()
    codes.add(b"cICP", bytes([12, 13, 0, 1]))
    frames = {"save_all": True, "append_images": [halves("RGB", (0, 255, 0), (0, 0, 0))]}
    files = {
        "animated.webp": (colour, frames),
        "animated-lossless.webp": (colour, {"lossless": True, **frames}),
        "animated.gif": (colour, frames),
        "animated.png": (colour, frames),
        "wide.png": (wide, {"icc_profile": p3}),
        "wide.jpg": (wide, {"icc_profile": p3}),
        "wide.webp": (wide, {"icc_profile": p3}),
        "wide-lossless.webp": (wide, {"icc_profile": p3, "lossless": True}),
        "wide.heic": (wide, {"icc_profile": p3}),
        "wide-coded.png": (wide, {"pnginfo": codes}),
        "wide-coded.heic": (wide, {"color_primaries": 12, "transfer_characteristics": 13}),
        "plain.avif": (colour, {}),
        "plain.heic": (colour, {}),
        "plain.bmp": (colour, {}),
        "plain.tiff": (colour, {}),
        "alpha.avif": (alpha, {}),
        "alpha.heic": (alpha, {}),
        "sideways.avif": (turned, {"exif": sideways.tobytes()}),
        "sideways.heic": (turned, {"exif": sideways.tobytes()}),
        "no-end-marker.jpg": (colour, {}),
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
    unended = folder / "no-end-marker.jpg"
    unended.write_bytes(unended.read_bytes()[:-2])


if __name__ == "__main__":
    pillow_heif.register_heif_opener()
    {"read": read, "settings": settings, "view": view, "write": write}[sys.argv[1]](Path(sys.argv[2]))
