"""A made-up brand tracker: the ticks of 500 respondents a wave."""

import numpy as np

BRANDS = ["Vodera", "EE-Z", "Giffy", "Tesko", "Orange"]
STATEMENTS = ["Value", "Coverage", "Innovative", "Helpful", "Cares", "Like me", "Liked", "Fair"]


def ticks(wave):
    """With each wave from 0, Giffy gains 70 on Innovative and Vodera loses 50 on Coverage."""
    return np.array(
        [
            [90, 70, 280, 250, 90],
            [280 - 50 * wave, 310, 80, 70, 130],
            [160, 290, 110 + 70 * wave, 40, 100],
            [140, 130, 70, 110, 230],
            [70, 60, 80, 140, 190],
            [130, 120, 200, 190, 120],
            [170, 180, 210, 170, 170],
            [40, 30, 50, 60, 50],
        ]
    )
