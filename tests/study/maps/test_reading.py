from ca_io import example
from ca_study import analyse


def test_the_reading_follows_a_flip():
    for flip, text in [(False, "Left: brown (eye); black (hair)."), (True, "Left: blue (eye)")]:
        assert f"Axis 1: {text}" in " ".join(analyse(example("hair_eye"), flip_x=flip).reading)
