"""The jobs of the benchmark, done as a careful user of h5py, scipy and numba would do them.

usage: peer.py JOB N FILE...

  peaks    the strongest bin of each block of N samples of /iq
  spectra  peaks, and the power spectra stored (not synced)
  viterbi  the best path through the spectra, moving up to 3 bins a block
  band     peaks in a band of 1% of the rate, about a quarter of the rate, of real samples
  channels peaks in every channel of real samples, stored with time first
  allan    the Allan, modified Allan and Hadamard deviations of a log of frequency, at each octave; N is not used

Results go to FILE.peer. It prints the seconds that the work took; Python's
start, the imports and numba's compilation are not counted.
"""
import sys
import time
from collections.abc import Callable, Iterator

import h5py
import numba
import numpy as np
import scipy.fft
import scipy.signal
from numpy.lib.stride_tricks import as_strided

PIECE = 1 << 18  # samples handled at once, which fit the cache
REACH = 3
DECIMATION = 100


def block_powers(read: Callable[[int, int], np.ndarray], count: int, n: int) -> Iterator[tuple[slice, np.ndarray]]:
    """Yield the power spectra of count blocks that share their end points, a piece at a time."""
    step = max(PIECE // n, 1)
    for first in range(0, count, step):
        rows = min(step, count - first)
        x = read(first * (n - 1), rows * (n - 1) + 1)
        frames = as_strided(x, (rows, n), ((n - 1) * x.itemsize, x.itemsize))
        coefficients = scipy.fft.fft(frames, workers=-1)
        parts = coefficients.view(coefficients.real.dtype)
        np.square(parts, out=parts)
        yield slice(first, first + rows), parts[:, ::2] + parts[:, 1::2]


@numba.njit(fastmath=True, cache=True)
def extend_paths(scores: np.ndarray, powers: np.ndarray, moves: np.ndarray) -> None:
    """Take the Viterbi recursion through some blocks. scores has REACH spare bins at each end."""
    n = powers.shape[1]
    best = np.empty(n, np.float32)
    gain = np.float32(1 / n)
    for k in range(len(powers)):
        scores[:REACH] = scores[n:n + REACH]
        scores[n + REACH:] = scores[REACH:2 * REACH]
        for i in range(n):
            top, chosen = scores[i + REACH], 0
            for move in range(-REACH, REACH + 1):
                candidate = scores[i + REACH + move] - np.float32(move * move / 2)
                if candidate > top:
                    top, chosen = candidate, move
            best[i], moves[k, i] = top + gain * powers[k, i], chosen
        leader = best.max()
        for i in range(n):
            scores[i + REACH] = best[i] - leader


@numba.njit(cache=True)
def trace_back(last: int, moves: np.ndarray) -> np.ndarray:
    path = np.empty(len(moves), np.int64)
    for k in range(len(moves) - 1, -1, -1):
        path[k] = last
        last = (last + moves[k, last]) % moves.shape[1]
    return path


def viterbi(pieces: Iterator[tuple[slice, np.ndarray]], count: int, n: int) -> np.ndarray:
    scores, moves = np.zeros(n + 2 * REACH, np.float32), np.empty((count, n), np.int8)
    for rows, powers in pieces:
        extend_paths(scores, powers, moves[rows])
    return trace_back(int(scores[REACH:-REACH].argmax()), moves)


def mix_down(samples: h5py.Dataset) -> np.ndarray:
    """Return the band about a quarter of the rate, decimated. Pieces overlap by the filter's reach."""
    step, margin = 2000 * DECIMATION, 12 * DECIMATION
    phase = -np.pi / 2 * np.arange(step + 2 * margin)  # each piece starts on a whole cycle
    oscillator = np.stack([np.cos(phase), np.sin(phase)])
    taps = scipy.signal.firwin(20 * DECIMATION + 1, 1 / DECIMATION, window=("kaiser", 5.0))  # scipy's default
    pieces = []
    for first in range(0, len(samples) - 2 * margin, step):
        x = samples[first:first + step + 2 * margin]
        re, im = scipy.signal.resample_poly(x * oscillator[:, :len(x)], 1, DECIMATION, axis=1, window=taps)
        pieces.append((re + 1j * im)[margin // DECIMATION:-margin // DECIMATION])
    return np.concatenate(pieces).astype(np.complex64)


def channel_peaks(samples: h5py.Dataset, n: int) -> np.ndarray:
    """Return the strongest bin of each block of each channel, reading whole rows once."""
    count, channels = len(samples) // n, samples.shape[1]
    step = max(2 * PIECE // (n * channels), 1)  # a real value is half the size of a complex one
    track = np.empty((count, channels), np.int64)
    for first in range(0, count, step):
        end = min(count, first + step)
        frames = samples[first * n:end * n].astype(np.float32, copy=False).reshape(-1, n, channels)
        coefficients = scipy.fft.rfft(frames, axis=1, workers=-1)
        track[first:end] = (np.square(coefficients.real) + np.square(coefficients.imag)).argmax(axis=1)
    return track


def deviations(frequency: np.ndarray) -> list[tuple[float, float, float]]:
    """Return the three overlapping deviations at each octave, up to a third of the log."""
    def rms(values: np.ndarray) -> float:
        return float(np.sqrt(np.dot(values, values) / len(values)))

    phase, rows, m = np.cumsum(frequency - frequency.mean()), [], 1
    while 3 * m < len(phase):
        second = phase[2 * m:] - 2 * phase[m:-m] + phase[:-2 * m]
        running = np.cumsum(second)
        rows.append((rms(second) / m / 2 ** 0.5, rms(running[m:] - running[:-m]) / m ** 2 / 2 ** 0.5,
                     rms(second[m:] - second[:-m]) / m / 6 ** 0.5))
        m *= 2
    return rows


def analyse(job: str, n: int, path: str) -> None:
    with h5py.File(path) as recording, h5py.File(path + ".peer", "w") as results:
        if job == "channels":
            results["track"] = channel_peaks(recording["iq"], n)
            return
        if job == "allan":
            results["deviations"] = deviations(recording["iq"][:])
            return
        samples = mix_down(recording["iq"]) if job == "band" else recording["iq"]
        count = (len(samples) - 1) // (n - 1)
        pieces = block_powers(lambda first, length: samples[first:first + length], count, n)
        if job == "viterbi":
            results["track"] = viterbi(pieces, count, n)
            return
        stored = results.create_dataset("power", (count, n), np.float32) if job == "spectra" else None
        track = np.empty(count, np.int64)
        for rows, powers in pieces:
            track[rows] = powers.argmax(axis=1)
            if stored is not None:
                stored[rows] = powers
        results["track"] = track


def main(job: str, n: str, *paths: str) -> None:
    if job == "viterbi":
        viterbi(iter([(slice(0, 1), np.zeros((1, 8), np.float32))]), 1, 8)
    started = time.perf_counter()
    for path in paths:
        analyse(job, int(n), path)
    print(time.perf_counter() - started)


if __name__ == "__main__":
    if len(sys.argv) < 4 or sys.argv[1] not in ("peaks", "spectra", "viterbi", "band", "channels", "allan"):
        sys.exit(__doc__)
    main(*sys.argv[1:])
