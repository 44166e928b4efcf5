"""Runs every benchmark, or those named, with one BLAS thread as the server has.

Each has a process of its own. So one's memory and frozen garbage collector do not show in the
next one's figures, and one that fails does not stop the rest.
"""

import subprocess
import sys

from benchmarks import NAMES
from ca_host.serving import cap_blas_threads

if unknown := [name for name in sys.argv[1:] if name not in NAMES]:
    sys.exit(f"There is no benchmark {unknown[0]}; choose from {', '.join(NAMES)}.")
cap_blas_threads()
failed = []
for name in sys.argv[1:] or NAMES:
    print(f"\n{name}", flush=True)
    if subprocess.call([sys.executable, "-c", f"from benchmarks.{name} import main; main()"]):
        failed.append(name)
if failed:
    sys.exit(f"\nFailed: {', '.join(failed)}.")
