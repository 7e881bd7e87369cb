"""Copy /iq to a new file in another form.

usage: recode.py contiguous|chunked|gzip|float64|holed IN.h5 OUT.h5

The last is contiguous, with NaN in place of one sample in a hundred.
"""
import sys

import h5py
import numpy as np

CHUNK = 1 << 17  # 1 MiB of complex64
FORMS: dict[str, dict[str, object]] = {
    "contiguous": {"dtype": "c8"},
    "chunked": {"dtype": "c8", "chunks": (CHUNK,)},
    "gzip": {"dtype": "c8", "chunks": (CHUNK,), "shuffle": True, "compression": "gzip"},
    "float64": {"dtype": "f8"},
    "holed": {"dtype": "c8"},
}


def main(form: str, source: str, target: str) -> None:
    with h5py.File(source) as old, h5py.File(target, "w") as new:
        samples, random = old["iq"], np.random.default_rng(1)
        copy = new.create_dataset("iq", samples.shape, **FORMS[form])
        copy.attrs["sample_rate"] = samples.attrs["sample_rate"]
        for first in range(0, len(samples), CHUNK):
            piece = samples[first:first + CHUNK]
            if form == "holed":
                piece[random.random(len(piece)) < 0.01] = np.nan
            copy[first:first + CHUNK] = piece


if __name__ == "__main__":
    main(*sys.argv[1:])
