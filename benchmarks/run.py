"""Everything that docs/benchmarks.md times, in one run with one unit. Keep the machine idle."""

import subprocess
import sys
from pathlib import Path

from unit import unit_seconds

SCRIPTS = ("fast_path.py", "surrogate.py standard accuracy cost", "tools.py", "kernel.py")

if __name__ == "__main__":
    unit_seconds()
    for line in SCRIPTS:
        script, *parts = line.split()
        print(f"\n== {line}", flush=True)
        subprocess.run([sys.executable, Path(__file__).with_name(script), *parts], check=True)
