"""A numpy array in, a verdict out."""
import json
import subprocess
import tempfile
from typing import Any

import h5py
import numpy as np
import numpy.typing as npt


def analyze(samples: npt.NDArray[Any], rate: float, *flags: str) -> dict[str, Any]:
    """Return the verdict and the statistics; raise ValueError with tonewalk's message if it fails."""
    with tempfile.TemporaryDirectory() as directory:
        path = f"{directory}/samples.h5"
        with h5py.File(path, "w") as file:
            file["samples"] = samples
        command = ["tonewalk", "analyze", path, f"--rate={rate}", "--spectra=none", "--json", *flags]
        done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode != 0:
        raise ValueError(done.stderr.strip())
    result: dict[str, Any] = json.loads(done.stdout)
    return result


if __name__ == "__main__":
    random = np.random.default_rng(1)
    frequency = 200 + np.cumsum(0.1 * random.standard_normal(60_000))
    signal = np.cos(2 * np.pi * np.cumsum(frequency) / 1000) + random.standard_normal(len(frequency))
    verdict = analyze(signal, 1000, "--block=0.25s")
    print(verdict["hypothesis"], verdict["summary"])
