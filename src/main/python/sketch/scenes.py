"""Draws the scenes that `sketch` learns from."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from random import Random

from PIL import Image, ImageDraw

Colour = tuple[int, int, int]
Point = tuple[float, float]

# One latent covers this many pixels. Buildings sit on its grid, so a small model draws them crisply.
CELL = 8
OVERSAMPLING = 2

COLOURS: dict[str, Colour] = {
    "red": (220, 40, 40),
    "blue": (40, 80, 220),
    "green": (40, 165, 70),
    "yellow": (245, 205, 40),
    "purple": (140, 60, 190),
    "orange": (245, 130, 30),
}
SHAPES = ("circle", "square", "triangle")


@dataclass(frozen=True)
class Light:
    zenith: Colour
    horizon: Colour
    orb: Colour
    shade: Colour
    shade_share: float


LIGHTS = {
    "day": Light((60, 140, 230), (195, 228, 250), (255, 244, 170), (0, 0, 0), 0.0),
    "sunset": Light((85, 50, 130), (255, 165, 70), (255, 230, 150), (70, 25, 55), 0.55),
    "night": Light((6, 9, 34), (44, 58, 115), (235, 238, 250), (6, 9, 28), 0.78),
}


def mix(first: Colour, second: Colour, share: float) -> Colour:
    red, green, blue = (round(a + (b - a) * share) for a, b in zip(first, second, strict=True))
    return red, green, blue


class Canvas:
    """Draws in the picture's own coordinates on a larger image, which smooths the edges."""

    def __init__(self, width: int, height: int, time: str, random: Random) -> None:
        self.width, self.height, self.time, self.random = width, height, time, random
        self.light = LIGHTS[time]
        self._image = Image.new("RGB", (width * OVERSAMPLING, height * OVERSAMPLING))
        self._draw = ImageDraw.Draw(self._image)

    def lit(self, colour: Colour) -> Colour:
        return mix(colour, self.light.shade, self.light.shade_share)

    def box(self, left: float, top: float, right: float, bottom: float, colour: Colour) -> None:
        scale = OVERSAMPLING
        self._draw.rectangle((left * scale, top * scale, right * scale - 1, bottom * scale - 1), colour)

    def oval(self, x: float, y: float, across: float, down: float, colour: Colour) -> None:
        self._draw.ellipse([v * OVERSAMPLING for v in (x - across, y - down, x + across, y + down)], colour)

    def polygon(self, points: list[Point], colour: Colour) -> None:
        self._draw.polygon([(x * OVERSAMPLING, y * OVERSAMPLING) for x, y in points], colour)

    def gradient(self, top: int, bottom: int, first: Colour, last: Colour) -> None:
        for y in range(top, bottom):
            self.box(0, y, self.width, y + 1, mix(first, last, (y - top) / (bottom - top)))

    def hill(self, level: float, rise: float, colour: Colour) -> None:
        phase, length = self.random.uniform(0, math.tau), self.random.uniform(28, 50)
        edge: list[Point] = [(x, level + rise * math.sin(phase + x / length)) for x in range(0, self.width + 4, 4)]
        self.polygon([*edge, (self.width, self.height), (0, self.height)], colour)

    def sky(self, horizon: int) -> float:
        """Returns where the sun or moon stands."""
        self.gradient(0, horizon, self.light.zenith, self.light.horizon)
        self.box(0, horizon, self.width, self.height, self.light.horizon)
        x = self.width * self.random.uniform(0.2, 0.8)
        low = self.time == "sunset"
        radius = 22 if low else 14
        self.oval(x, horizon * (0.6 if low else 0.24), radius, radius, self.light.orb)
        return x

    def finish(self) -> Image.Image:
        return self._image.reduce(OVERSAMPLING)


def city(canvas: Canvas) -> None:
    random, rows = canvas.random, canvas.height // CELL
    street = (rows - 2) * CELL
    canvas.sky(int(canvas.height * 0.8))
    x = 0
    while x < canvas.width:
        across = CELL * random.randint(3, 5)
        top = street - CELL * int(rows * random.uniform(0.2, 0.45))
        canvas.box(x, top, x + across, street, mix(canvas.lit((110, 125, 150)), canvas.light.horizon, 0.5))
        x += across
    x = -CELL * random.randint(0, 2)
    while x < canvas.width:
        across = CELL * random.randint(3, 5)
        top = street - CELL * int(rows * random.uniform(0.25, 0.72))
        wall = random.choice([(70, 82, 104), (150, 100, 84), (112, 120, 134)])
        canvas.box(x, top, x + across, street, canvas.lit(wall))
        glass = (205, 232, 250) if canvas.time == "day" else (255, 214, 110)
        for left in range(x, x + across, CELL):
            for row in range(top + CELL, street, CELL):
                if canvas.time == "day" or random.random() < 0.8:
                    canvas.box(left + 2, row + 2, left + 6, row + 6, glass)
        x += across + CELL * random.randint(1, 2)
    canvas.box(0, street, canvas.width, canvas.height, canvas.lit((58, 60, 66)))


def mountains(canvas: Canvas) -> None:
    random, foot = canvas.random, canvas.height * 0.85
    canvas.sky(int(foot * 0.85))
    x = random.uniform(0, 60)
    while x < canvas.width + 40:
        peak = canvas.height * random.uniform(0.25, 0.5)
        for reach, sunny, shady in ((1, (128, 132, 150), (86, 92, 116)), (0.3, (255, 255, 255), (205, 215, 238))):
            drop = (foot - peak) * reach
            ridge = (x + drop * 0.15, peak + drop)
            canvas.polygon([(x, peak), (x - drop * 0.85, peak + drop), ridge], canvas.lit(sunny))
            canvas.polygon([(x, peak), (x + drop * 0.85, peak + drop), ridge], canvas.lit(shady))
        x += random.uniform(80, 130)
    canvas.hill(foot - 8, 5, canvas.lit((80, 150, 75)))


def sea(canvas: Canvas) -> None:
    horizon = int(canvas.height * canvas.random.uniform(0.52, 0.62)) // CELL * CELL
    orb = canvas.sky(horizon)
    canvas.gradient(horizon, canvas.height, canvas.lit((25, 125, 200)), canvas.lit((8, 60, 140)))
    for y in range(horizon + 3, canvas.height, CELL):
        reach = canvas.random.uniform(8, 22)
        canvas.box(orb - reach, y, orb + reach, y + 2, mix(canvas.light.orb, canvas.light.horizon, 0.4))
        for _ in range(canvas.width // 110):
            x = canvas.random.randrange(0, canvas.width, CELL)
            canvas.box(x, y, x + 3 * CELL, y + 2, canvas.lit((130, 200, 240)))


def forest(canvas: Canvas) -> None:
    random = canvas.random
    canvas.sky(int(canvas.height * 0.7))
    canvas.hill(canvas.height * 0.7, 4, canvas.lit((115, 180, 85)))
    for level, green in ((0.74, (60, 140, 90)), (0.92, (18, 90, 48))):
        x, foot = random.uniform(0, 40), canvas.height * level
        while x < canvas.width + 10:
            tall = random.uniform(75, 100) * level
            canvas.box(x - 4, foot - 12, x + 4, foot + 2, canvas.lit((95, 60, 35)))
            canvas.polygon([(x, foot - tall), (x - tall / 4, foot - 10), (x + tall / 4, foot - 10)], canvas.lit(green))
            x += random.uniform(42, 64) * level


def desert(canvas: Canvas) -> None:
    canvas.sky(int(canvas.height * 0.62))
    for level, sand in ((0.58, (242, 205, 135)), (0.72, (225, 170, 95)), (0.87, (198, 135, 68))):
        canvas.hill(canvas.height * level, 9, canvas.lit(sand))


PLACES: dict[str, Callable[[Canvas], None]] = {
    "city": city,
    "mountains": mountains,
    "sea": sea,
    "forest": forest,
    "desert": desert,
}


def draw_place(place: str, time: str, size: tuple[int, int], random: Random) -> Image.Image:
    canvas = Canvas(*size, time, random)
    PLACES[place](canvas)
    return canvas.finish()


def draw_shape(shape: str, colour: str, size: tuple[int, int], random: Random) -> Image.Image:
    canvas = Canvas(*size, "day", random)
    canvas.box(0, 0, *size, (240, 238, 230))
    x, y = (side * random.uniform(0.46, 0.54) for side in size)
    reach, paint = min(size) * random.uniform(0.28, 0.35), COLOURS[colour]
    if shape == "circle":
        canvas.oval(x, y, reach, reach, paint)
    elif shape == "square":
        canvas.box(x - reach, y - reach, x + reach, y + reach, paint)
    else:
        canvas.polygon([(x, y - reach), (x - reach * 1.1, y + reach), (x + reach * 1.1, y + reach)], paint)
    return canvas.finish()
