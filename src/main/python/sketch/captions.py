"""Captions for the scenes, and the small CLIP vocabulary that spells them."""

import string
from random import Random

from scenes import COLOURS

SYNONYMS = {
    "city": ["city", "city", "skyline", "town", "cityscape", "skyscrapers", "buildings", "metropolis"],
    "mountains": ["mountains", "mountain", "peaks", "alps"],
    "sea": ["sea", "ocean", "waves", "lake"],
    "forest": ["forest", "trees", "woods", "pines"],
    "desert": ["desert", "dunes", "sand"],
    "day": ["by day", "day", "at noon", "in daylight", "sunny"],
    "sunset": ["at sunset", "sunset", "at dusk", "at sunrise", "evening"],
    "night": ["at night", "night", "at midnight", "in moonlight"],
    "circle": ["circle", "ball", "disc"],
    "square": ["square", "box", "cube"],
    "triangle": ["triangle", "pyramid"],
    **{colour: [colour] for colour in COLOURS},
}

# What people and prompt writers add. The model learns to read past it.
FILLER_TEXT = """a an the of with and in on under over view picture photo painting illustration beautiful detailed
highly cinematic lighting wide shot sharp focus quality masterpiece dramatic vibrant modern tall vast calm scene
style soft"""
FILLERS = FILLER_TEXT.split()
START, END = "<|startoftext|>", "<|endoftext|>"


def filler(random: Random) -> str:
    if random.random() < 0.6:
        return random.choice(FILLERS) + random.choice(["", "", "", ","])
    return "".join(random.choices(string.ascii_lowercase, k=random.randint(2, 7)))


def caption(subject: str, quality: str, random: Random) -> str:
    """Names a place and its time, or a shape and its colour. Some captions are empty, for guidance."""
    if random.random() < 0.1:
        return ""
    words = [
        random.choice(SYNONYMS[name]) for name, kept in ((subject, 0.96), (quality, 0.85)) if random.random() < kept
    ]
    random.shuffle(words)
    for _ in range(random.choice([0, 0, 1, 2, 4, 8, 14])):
        words.insert(random.randint(0, len(words)), filler(random))
    return " ".join(words)


def vocabulary() -> tuple[dict[str, int], list[tuple[str, str]]]:
    """Byte-pair tables in CLIP's layout, in which every known word is one token."""
    printable = [*range(33, 127), *range(161, 173), *range(174, 256)]
    letters = [chr(code) for code in [*printable, *range(256, 512 - len(printable))]]
    known = sorted({word for names in SYNONYMS.values() for name in names for word in name.split()} | set(FILLERS))
    spellings = [[*word[:-1], word[-1] + "</w>"] for word in known]
    merges: list[tuple[str, str]] = []
    while pairs := [pair for parts in spellings for pair in zip(parts, parts[1:], strict=False)]:
        first, second = max(pairs, key=pairs.count)
        merges.append((first, second))
        for parts in spellings:
            for at in range(len(parts) - 1):
                if parts[at : at + 2] == [first, second]:
                    parts[at : at + 2] = [first + second]
    tokens = [*letters, *(letter + "</w>" for letter in letters), *("".join(pair) for pair in merges), START, END]
    return {token: index for index, token in enumerate(dict.fromkeys(tokens))}, merges
