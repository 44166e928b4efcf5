"""Speed and calibration measurements. `python -m benchmarks` runs them all."""
