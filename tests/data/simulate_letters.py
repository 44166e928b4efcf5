"""Prints the example ca_io/examples/letters.csv: word counts drawn at random, not from any text."""

import numpy as np

COMMON = """the and of to I a in you my that is have for it with be your as we not at this will
but all so by me are from our was on dear write letter home day week time good well hope
send long last mother friend love health news town night morning soon little money
weather road house winter year"""
TRADES = {
    "sailor": "ship sea wind harbour captain sail deck voyage storm anchor crew tide mast coast "
    "rope island gale cabin compass whale",
    "merchant": "price cargo invoice account goods credit market profit warehouse bales order debt "
    "cloth sugar tea ledger customs agent insurance interest",
    "farmer": "field harvest barley sheep rain plough hay cattle seed barn wheat frost orchard "
    "lambs meadow hedge turnips mare dairy acre",
    "doctor": "fever patient pulse cough medicine ward dose surgeon illness remedy bandage nurse "
    "infection tonic hospital cure pain rash diet recovery",
    "soldier": "regiment march camp colonel rifle orders battle sergeant drill rations enemy tent "
    "guard barracks cavalry leave trench powder uniform wound",
}
# Each trade also borrows from its neighbours in this ring.
RING = ("sailor", "merchant", "farmer", "doctor", "soldier")
RARE = """Lisbon Cadiz Bergen Malta Leeds Perth Dover Bristol Martha Edwin Hannah Josiah Clara Silas
parrot fiddle comet wedding lottery eclipse quarrel puppy sermon marmalade umbrella chess"""

rng = np.random.default_rng(7)
groups = [COMMON.split(), *(TRADES[trade].split() for trade in RING), RARE.split()]
words = [word for group in groups for word in group]
print(",".join(["letter \\ word", *words, "writer"]))
for k in range(80):
    own = k % len(RING)
    weights = np.roll([0.24, 0.05, 0.003, 0.003, 0.05], own) * rng.gamma(3, 1 / 3, len(RING))
    shares = []
    for group, weight in zip(groups[:-1], [0.65, *weights], strict=True):
        zipf = 1 / (np.arange(len(group)) + 4)
        shares += list(weight * zipf / zipf.sum())
    counts = rng.multinomial(rng.integers(120, 320), np.divide(shares, sum(shares)))
    asides = [
        rng.integers(1, 5) * (j * 3 % 80 in (k, k - 9 * (j % 2))) for j in range(len(groups[-1]))
    ]
    print(",".join([f"Letter {k + 1}", *map(str, [*counts, *asides]), RING[own]]))
