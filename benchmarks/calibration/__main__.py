"""Runs the whole calibration, or the parts that are named."""

import sys

from benchmarks.calibration import PARTS, main

if unknown := set(sys.argv[1:]) - set(PARTS):
    sys.exit(f"There is no part {unknown.pop()}; choose from {', '.join(PARTS)}.")
main(sys.argv[1:])
