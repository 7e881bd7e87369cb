"""Time `tonewalk campaign` on many simulated nights, and measure its memory.

    python3 tools/bench/campaign.py bin/tonewalk --nights 2000
"""
import argparse
import json
import os
import subprocess
import tempfile
import time
from pathlib import Path

import h5py
import numpy as np

DAY, NIGHT, DIFFUSION = 86400, 4320, 2e-11


def write_nights(directory: Path, count: int) -> None:
    """Write a walk at one sample a second, for the first twentieth of each day."""
    random, frequency = np.random.default_rng(1), 0.25
    for night in range(count):
        walk = frequency + np.cumsum(random.normal(0, np.sqrt(DIFFUSION), NIGHT))
        frequency = walk[-1] + random.normal(0, np.sqrt(DIFFUSION * (DAY - NIGHT)))
        noise = random.normal(0, 0.1, 2 * NIGHT).view(complex)
        with h5py.File(directory / f"{night:05}.h5", "w") as file:
            file["iq"] = (np.exp(2j * np.pi * np.cumsum(walk)) + noise).astype("c8")
            file["iq"].attrs.update(sample_rate=1.0, start_time=1.8e9 + night * DAY)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program")
    parser.add_argument("--nights", type=int, default=2000)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        write_nights(Path(scratch), options.nights)
        subprocess.run([options.program, "analyze", scratch, "--spectra", "none", "--quiet"], check=True)
        began = time.monotonic()
        with subprocess.Popen([options.program, "campaign", scratch, "--json"], stdout=subprocess.PIPE) as process:
            assert process.stdout is not None
            answer = json.load(process.stdout)
            usage = os.wait4(process.pid, 0)[2]
    print(f"{answer['runs']} nights: {time.monotonic() - began:.1f} s, {usage.ru_utime + usage.ru_stime:.1f} s of CPU, "
          f"{usage.ru_maxrss / 1024:.0f} MiB in the largest process; {answer['hypothesis']} with "
          f"{answer['diffusion'] / DIFFUSION:.2f} of the true diffusion, and {len(answer['outliers'])} outliers")


if __name__ == "__main__":
    main()
