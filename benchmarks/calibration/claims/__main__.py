"""Scores the claims in the scenes that are named, or in all."""

import argparse

from benchmarks.calibration.claims import NULL_SAMPLES, main

parser = argparse.ArgumentParser()
parser.add_argument("words", nargs="*")
parser.add_argument("--samples", type=int, default=NULL_SAMPLES)
given = parser.parse_args()
main(given.words, given.samples)
