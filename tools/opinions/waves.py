"""Analyse months of H1 and L1 that PyFstat wrote, with a steady source and without.

Usage: python waves.py TONEWALK [--records N] [--h0 H0 ...]
"""
from __future__ import annotations

import argparse
import json
import logging
import runpy
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

EXAMPLE = runpy.run_path(str(Path(__file__).parents[2] / "examples/continuous_wave.py"))
# A month resolves 4e-7 Hz, and the antenna pattern's sidebands lie 1.2e-5 Hz away.
TOLERANCE = 1 / EXAMPLE["DURATION"]


def is_right(result: dict[str, Any], h0: float) -> bool:
    """Say whether a verdict is the true one."""
    if h0 == 0:
        return bool(result["hypothesis"] == "H0")
    return bool(result["reason"] == "steady" and result["joint"]["agree"]
                and abs(result["frequency"] - EXAMPLE["FREQUENCY"]) < TOLERANCE)


def main() -> None:
    """Print a line for each month, and fail unless most of each kind are right."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tonewalk")
    parser.add_argument("--records", type=int, default=1)
    parser.add_argument("--h0", type=float, nargs="+", default=[1e-24, 0])
    options = parser.parse_args()
    logging.getLogger("pyfstat").setLevel(logging.ERROR)
    misses = []
    for h0 in options.h0:
        right = 0
        for seed in range(1, options.records + 1):
            with tempfile.TemporaryDirectory() as folder:
                path = f"{folder}/month.h5"
                EXAMPLE["write"](path, h0, seed)
                command = [options.tonewalk, "analyze", path, "--joint", "--phase-model", "model", "--json"]
                result = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)
            right += is_right(result, h0)
            error = (result.get("frequency") or float("nan")) - EXAMPLE["FREQUENCY"]
            print(f"h0 {h0:g}, seed {seed}: {result['hypothesis']} {result['reason']}, off by {error:.1e} Hz, "
                  f"agree {result['joint']['agree']}", flush=True)
        if right < 0.75 * options.records:  # each verdict may err at alpha
            misses.append(f"h0 {h0:g}: only {right} of {options.records} are right")
    sys.exit("\n".join(misses) or 0)


if __name__ == "__main__":
    main()
