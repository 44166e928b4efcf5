"""Writes the example yoghurts.csv: `python tests/data/simulate_yoghurts.py`.

120 tasters tick words for seven invented yoghurts and their ideal one, and rate the seven.
Liking follows six of the words. Generous tasters tick more and also rate higher.
"""

import csv
from pathlib import Path

import numpy as np

# How rich, how sweet and how fruity each is.
PRODUCTS = {
    "Alder Farm": (1.2, -0.6, -0.3),
    "Bramble": (0.1, 0.5, 1.3),
    "Cloud Nine": (0.9, 1.1, 0.0),
    "Daily Light": (-1.3, 0.1, -0.5),
    "Everfresh": (-0.6, -1.0, 0.5),
    "Fruttino": (-0.6, 1.3, 0.2),
    "Greek Isle": (0.6, -1.3, -0.9),
    "Ideal": (0.9, 0.1, 0.9),
}
# The log of its odds, how those three change that, and what a tick adds to liking.
WORDS = {
    "creamy": (-0.3, (1.3, 0.2, 0.0), 1.0),
    "thick": (-0.8, (1.2, -0.4, -0.2), 0.0),
    "smooth": (0.0, (0.6, 0.4, 0.0), 0.4),
    "runny": (-1.3, (-1.3, 0.0, 0.0), -0.6),
    "bland": (-1.5, (-0.7, -0.2, -0.8), -0.9),
    "sweet": (-0.3, (0.0, 1.4, 0.2), 0.0),
    "like a dessert": (-1.5, (0.7, 1.0, 0.0), 0.0),
    "artificial": (-1.6, (-0.7, 0.9, -0.3), -1.1),
    "sour": (-1.1, (-0.1, -1.3, 0.0), 0.0),
    "natural": (-0.6, (0.4, -0.8, 0.5), 0.0),
    "real fruit": (-0.9, (0.0, 0.0, 1.4), 0.8),
    "refreshing": (-0.8, (-0.5, -0.4, 0.8), 0.0),
}


def main() -> None:
    random = np.random.default_rng(0)
    odds, slopes, effects = (np.array(x) for x in zip(*WORDS.values(), strict=True))
    lines: list[list[object]] = [["taster", "age", "product", "liking", *WORDS]]
    for taster in range(1, 121):
        generosity, age = (
            random.normal(0, 0.5),
            random.choice(["18 to 34", "35 to 54", "55 and over"]),
        )
        for product, traits in PRODUCTS.items():
            ticks = random.logistic(odds + slopes @ traits + generosity) > 0
            liking = np.clip(
                round(5.6 + ticks @ effects + generosity + random.normal(0, 1.1)), 1, 9
            )
            rated = "" if product == "Ideal" else liking
            lines.append([taster, age, product, rated, *ticks.astype(int)])
    path = Path(__file__).parents[2] / "ca_io" / "examples" / "yoghurts.csv"
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, lineterminator="\n").writerows(lines)


if __name__ == "__main__":
    main()
