"""Write the recordings that `tonewalk simulate` cannot: many channels or lines, jumps, and a long even log.

usage: compose.py channels|packed|lines|jumps|log OUT.h5 SAMPLES COUNT

  channels  COUNT real channels of float32, time first, each with a walking tone at 0 dB
  packed    the same as int16, in gzip chunks that span the channels
  lines     COUNT steady lines of equal power, each at -10 dB, in complex64
  jumps     a walking tone at 10 dB that jumps COUNT times, in complex64
  log       a counter's readings of COUNT Hz, one a second, with white noise and a walk, in float64
"""
import sys
from collections.abc import Iterator

import h5py
import numpy as np

N = 1024  # samples from one change of slope to the next; a bin is 1/N of the rate
STEP, JUMP = 0.3 / N, 40 / N  # in cycles a sample
PIECE = 1 << 20  # values made at once
CHUNK = 1 << 19  # values in a chunk: 1 MiB of int16
COUNTS = 500  # of the digitiser, in the noise's RMS
random = np.random.default_rng(1)


def walks(samples: int, starts: np.ndarray) -> np.ndarray:
    """Return the frequency at each change of slope, with a column for each start."""
    return starts + np.cumsum(random.normal(0, STEP, (samples // N + 2, len(starts))), axis=0)


def phases(pivots: np.ndarray, samples: int, jumps: int = 0) -> Iterator[np.ndarray]:
    """Yield the phase in radians, a piece at a time. Jumps are evenly spaced, and go up and down in turn."""
    rows, cycles = max(1, PIECE // pivots.shape[1]), np.zeros(pivots.shape[1])
    for first in range(0, samples, rows):
        t = np.arange(first, min(samples, first + rows))
        before, after = pivots[t // N], pivots[t // N + 1]
        frequency = before + (after - before) * (t % N / N)[:, None] + JUMP * (t * (jumps + 1) // samples % 2)[:, None]
        piece = cycles + np.cumsum(frequency, axis=0)
        cycles = piece[-1] % 1
        yield (2 * np.pi * (piece % 1)).astype(np.float32)


def complex_noise(samples: int) -> np.ndarray:
    return random.standard_normal(2 * samples, np.float32).view(np.complex64) * np.float32(0.5 ** 0.5)


def channels(samples: int, count: int) -> Iterator[np.ndarray]:
    for phase in phases(walks(samples, random.uniform(0.15, 0.35, count)), samples):
        yield np.float32(2 ** 0.5) * np.cos(phase) + random.standard_normal(phase.shape, np.float32)


def lines(samples: int, count: int) -> Iterator[np.ndarray]:
    frequencies = np.linspace(-0.45, 0.45, count) + random.uniform(-0.1, 0.1, count) / count
    rows = PIECE // count
    tones = np.exp(2j * np.pi * np.outer(np.arange(rows), frequencies)).astype(np.complex64)
    start = random.random(count)
    for first in range(0, samples, rows):
        piece = tones[:samples - first] @ np.exp(2j * np.pi * (start + first * frequencies)).astype(np.complex64)
        yield np.float32(0.1 ** 0.5) * piece + complex_noise(len(piece))


def jumping(samples: int, count: int) -> Iterator[np.ndarray]:
    for phase in phases(walks(samples, np.array([0.125])), samples, count):
        yield np.float32(10 ** 0.5) * np.exp(1j * phase[:, 0]) + complex_noise(len(phase))


def readings(samples: int, nominal: int) -> Iterator[np.ndarray]:
    """Yield frequencies whose walk overtakes their white noise at about 100 readings."""
    yield nominal * (1 + random.normal(0, 1e-10, samples) + np.cumsum(random.normal(0, 2e-12, samples)))


def main(kind: str, path: str, samples: int, count: int) -> None:
    with h5py.File(path, "w") as file:
        if kind == "channels":
            pieces, stored = channels(samples, count), file.create_dataset("iq", (samples, count), "f4")
        elif kind == "packed":
            pieces = (np.rint(COUNTS * piece) for piece in channels(samples, count))
            stored = file.create_dataset("iq", (samples, count), "i2", compression="gzip",
                                         chunks=(min(samples, CHUNK // count), count))
        elif kind == "log":
            pieces, stored = readings(samples, count), file.create_dataset("iq", (samples,), "f8")
            stored.attrs["units"] = "Hz"
        else:
            pieces = {"lines": lines, "jumps": jumping}[kind](samples, count)
            stored = file.create_dataset("iq", (samples,), "c8")
        stored.attrs["sample_rate"] = 1.0 if kind == "log" else 1000.0
        first = 0
        for piece in pieces:
            stored[first:first + len(piece)] = piece
            first += len(piece)


if __name__ == "__main__":
    if len(sys.argv) != 5 or sys.argv[1] not in ("channels", "packed", "lines", "jumps", "log"):
        sys.exit(__doc__)
    main(sys.argv[1], sys.argv[2], int(sys.argv[3]), int(sys.argv[4]))
