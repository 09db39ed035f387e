"""Fits the embedded judge's quality head to AGIQA-3K's ratings (Li et al., 2023). docs/audit.md says how to run it.

Prompts whose number is a multiple of 5 are never read: QualityAuditBenchmark reports on those.
"""

import argparse
import csv
import json
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import combinations
from pathlib import Path
from typing import TypeAlias

import numpy as np
from features import DAMAGES, Backbone, Floats, damaged
from numpy.typing import NDArray
from PIL import Image

SEED = 0
DAMAGED_PICTURES = 300
ALPHAS = (100, 300, 1000, 3000, 10000)
FOLDS = 4

Doubles: TypeAlias = NDArray[np.float64]


@dataclass(frozen=True)
class Rated:
    file: Path
    quality: float

    @property
    def prompt(self) -> int:
        return int(self.file.stem.split("_")[-1])

    @property
    def generator(self) -> str:
        return self.file.stem.split("_")[0]

    def open(self) -> Image.Image:
        return Image.open(self.file).convert("RGB")


@dataclass(frozen=True)
class Rows:
    """Features and what they should predict. A row of differences has no part in the bias."""

    features: Doubles
    targets: Doubles
    prompts: NDArray[np.int64]

    def where(self, kept: NDArray[np.bool_]) -> "Rows":
        return Rows(self.features[kept], self.targets[kept], self.prompts[kept])


class Describer:
    """Keeps features on disk, so that a run can be taken up again."""

    def __init__(self, backbone: Path, cache: Path) -> None:
        self.backbone = Backbone(backbone)
        self.cache = cache
        cache.mkdir(parents=True, exist_ok=True)

    def __call__(self, name: str, picture: Callable[[], Image.Image]) -> Floats:
        file = self.cache / f"{name}.npy"
        if not file.exists():
            np.save(file, self.backbone.features(picture()))
        features: Floats = np.load(file)
        return features


def read(folder: Path) -> list[Rated]:
    with (folder / "data.csv").open(encoding="utf-8-sig") as file:
        rows = [Rated(folder / "ACGIQA-3K" / row["name"], float(row["mos_quality"])) for row in csv.DictReader(file)]
    return [row for row in rows if row.prompt % 5 != 0]


def spoil(picture: Rated, kind: str, strength: float, seed: int) -> Image.Image:
    return damaged(picture.open(), kind, strength, np.random.default_rng(seed))


def damage_rows(pictures: list[Rated], describe: Describer) -> Rows:
    """The set has no such damage, so nobody rated it: that it costs 0.3 to 1.5 of 5 points is our assumption."""
    random = np.random.default_rng(SEED)
    good = [picture for picture in pictures if picture.quality >= 2.5]
    changes, losses, prompts = [], [], []
    for index, chosen in enumerate(random.choice(len(good), DAMAGED_PICTURES, replace=False)):
        picture, kind, strength = good[chosen], DAMAGES[index % len(DAMAGES)], float(random.random())
        after = describe(f"{picture.file.name}.{kind}{strength:.3f}", partial(spoil, picture, kind, strength, index))
        changes.append(after - describe(picture.file.name, picture.open))
        losses.append(-0.3 - 1.2 * strength)
        prompts.append(picture.prompt)
    return Rows(np.array(changes, dtype=np.float64), np.array(losses), np.array(prompts))


def pairs_of(pictures: list[Rated]) -> NDArray[np.int64]:
    """Those of one prompt and one generator, which is what the judge has to tell apart."""
    groups: dict[tuple[int, str], list[int]] = {}
    for index, picture in enumerate(pictures):
        groups.setdefault((picture.prompt, picture.generator), []).append(index)
    return np.array([pair for group in groups.values() for pair in combinations(group, 2)])


def ridge(rated: Rows, differences: list[Rows], alpha: float) -> tuple[Doubles, float]:
    mean, spread, level = rated.features.mean(0), rated.features.std(0), rated.targets.mean()
    x = np.concatenate([rated.features - mean, *(rows.features for rows in differences)]) / spread
    y = np.concatenate([rated.targets - level, *(rows.targets for rows in differences)])
    weights = np.linalg.solve(x.T @ x + alpha * np.eye(x.shape[1]), x.T @ y) / spread
    return weights, float(level - mean @ weights)


def cross_validated(rated: Rows, pairs: Rows, damage: Rows, alpha: float) -> float:
    """The share of pairs that come out right when their prompts are left out."""
    right = 0
    for fold in range(FOLDS):
        seen = [rows.where(rows.prompts % 5 != fold + 1) for rows in (rated, pairs, damage)]
        weights, _ = ridge(seen[0], seen[1:], alpha)
        unseen = pairs.where(pairs.prompts % 5 == fold + 1)
        right += int(np.sum(unseen.features @ weights * unseen.targets > 0))
    return right / len(pairs.targets)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("agiqa", type=Path, help="the folder with data.csv and ACGIQA-3K")
    parser.add_argument("dinov2", type=Path, help="the folder of facebook/dinov2-small")
    parser.add_argument("--cache", type=Path, default=Path("target/judge-features"))
    parser.add_argument("--output", type=Path, default=Path("src/main/resources/judge/quality-head.json"))
    arguments = parser.parse_args()

    describe = Describer(arguments.dinov2, arguments.cache)
    pictures = read(arguments.agiqa)
    rated = Rows(
        np.array([describe(picture.file.name, picture.open) for picture in pictures], dtype=np.float64),
        np.array([picture.quality for picture in pictures]),
        np.array([picture.prompt for picture in pictures]),
    )
    first, second = pairs_of(pictures).T
    pairs = Rows(
        rated.features[first] - rated.features[second],
        rated.targets[first] - rated.targets[second],
        rated.prompts[first],
    )
    damage = damage_rows(pictures, describe)
    shares = {alpha: cross_validated(rated, pairs, damage, alpha) for alpha in ALPHAS}
    print("Pairs right by alpha, cross-validated:", {alpha: round(share, 3) for alpha, share in shares.items()})
    alpha = max(shares, key=lambda candidate: shares[candidate])
    weights, bias = ridge(rated, [pairs, damage], alpha)
    head = {
        "credit": "Fitted to the ratings of AGIQA-3K (Li et al., 2023; MIT licence), on facebook/dinov2-small",
        "alpha": alpha,
        "bias": round(bias, 6),
        "weights": [round(float(weight), 7) for weight in weights],
    }
    arguments.output.write_text(json.dumps(head) + "\n")


if __name__ == "__main__":
    main()
