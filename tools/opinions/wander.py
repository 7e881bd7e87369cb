"""Compare the wander's estimates with those of programs that others wrote.

usage: wander.py TONEWALK [--records N]

The diffusion and the reversion time of readings on uneven dates are held to celerite2's maximum likelihood, and the
power-law coefficients to the noise that allantools generates. It fails if an interval misses too often.
"""
from __future__ import annotations

import argparse
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any, Sequence

import allantools
import celerite2
import numpy as np
import numpy.typing as npt
from scipy import optimize, stats

Array = npt.NDArray[np.float64]
Result = dict[str, Any]
LEVEL = 0.9  # the least share of intervals that must hold the other program's value


def analyze(tonewalk: str, tables: Sequence[dict[str, Array]], *flags: str) -> list[Result]:
    with tempfile.TemporaryDirectory() as folder:
        paths = [f"{folder}/{i:04}.csv" for i in range(len(tables))]
        for path, table in zip(paths, tables):
            np.savetxt(path, np.column_stack([*table.values()]), "%.17g", ",", header=",".join(table), comments="")
        done = subprocess.run([tonewalk, "analyze", *paths, "--json", *flags], stdout=subprocess.PIPE, check=True)
    return [json.loads(line) for line in done.stdout.splitlines()]


def readings(random: np.random.Generator, count: int, reversion: float) -> dict[str, Array]:
    """Draw a frequency of unit diffusion on random dates, a second apart on average, with unequal errors."""
    seconds, errors = np.sort(random.uniform(0, count, count)), 0.3 * random.lognormal(0, 0.4, count)
    gaps, hertz = np.diff(seconds), np.zeros(count)
    variances = gaps if np.isinf(reversion) else -reversion / 2 * np.expm1(-2 * gaps / reversion)
    for k, step in enumerate(np.sqrt(variances) * random.normal(size=count - 1)):
        hertz[k + 1] = hertz[k] * np.exp(-gaps[k] / reversion) + step
    return {"time_s": seconds, "f_Hz": 1e4 + hertz + errors * random.normal(size=count), "sigma": errors}


def most_likely(table: dict[str, Array], reverts: bool) -> dict[str, float]:
    """Fit by celerite2. A walk is a reversion far slower than the record."""
    seconds, hertz = table["time_s"], table["f_Hz"] - table["f_Hz"].mean()
    slow = np.log(100 * np.ptp(seconds))

    def cost(logs: Array) -> float:
        diffusion, reversion = np.exp(logs[0]), np.exp(logs[1] if reverts else slow)
        process = celerite2.GaussianProcess(celerite2.terms.RealTerm(a=diffusion * reversion / 2, c=1 / reversion))
        process.compute(seconds, yerr=table["sigma"])
        return -float(process.log_likelihood(hertz))

    best = np.exp(optimize.minimize(cost, [0.0, 2.0][:1 + reverts], method="Nelder-Mead").x)
    return dict(zip(["diffusion", "reversion_time"], best))


def compare(name: str, key: str, results: Sequence[Result], theirs: Sequence[float]) -> bool:
    """Print a row of the table, and report whether the share that agree is not significantly under the level."""
    pairs = list(zip(results, theirs))
    hits = sum(r.get(key + "_low", np.inf) <= value <= r.get(key + "_high", np.inf) for r, value in pairs)
    ratio = np.median([r[key] / value for r, value in pairs if key in r])
    print(f"| {name} | `{key}` | {hits} of {len(results)} | {ratio:.2f} |", flush=True)
    return bool(stats.binom.cdf(hits, len(results), LEVEL) > 0.001)


def against_celerite(tonewalk: str, records: int) -> list[bool]:
    agreed, random = [], np.random.default_rng(1)
    for count, reversion in (200, np.inf), (250, 5.0), (1000, np.inf), (1000, 20.0), (10000, np.inf), (10000, 100.0):
        tables = [readings(random, count, reversion) for _ in range(records)]
        results = analyze(tonewalk, tables, "--errors", "sigma")
        fits = [most_likely(table, np.isfinite(reversion)) for table in tables]
        name = f"{count} readings, " + ("a walk" if np.isinf(reversion) else f"reversion in {reversion:g}")
        agreed += [compare(name, key, results, [fit[key] for fit in fits]) for key in fits[0]]
    return agreed


def against_allantools(tonewalk: str, records: int) -> list[bool]:
    """Each noise alone, and white frequency noise with white phase noise below it and a walk above."""
    keys = {0: "h2", -1: "h1", -2: "h0", -3: "h_1", -4: "h_2"}  # by the exponent of the phase's spectrum
    agreed = []
    np.random.seed(1)  # the generator draws from numpy's own stream
    for mix in [{exponent: 1e-20} for exponent in keys] + [{0: 1e-19, -2: 1e-20, -4: 1e-24}]:
        noises = [allantools.Noise(4096, variance, exponent) for exponent, variance in mix.items()]
        tables = []
        for _ in range(records):
            for noise in noises:
                noise.generateNoise()
            tables.append({"x": np.sum([noise.time_series for noise in noises], axis=0)})
        results = analyze(tonewalk, tables, "--quantity", "phase", "--units", "s", "--nominal", "10MHz", "--rate", "1")
        name = "one noise" if len(mix) == 1 else "three noises"
        for noise in noises:
            agreed.append(compare(name, keys[noise.b], results, [noise.frequency_psd_from_qd(1.0)] * records))
    return agreed


def speed(tonewalk: str) -> None:
    """Time the command, from a file of its own, and celerite2's fit of one law in memory."""
    print("\n| Uneven readings | tonewalk | celerite2 |\n|---|---|---|")
    for count in 10 ** 5, 10 ** 6:
        table = readings(np.random.default_rng(2), count, 1000.0)
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "log.npz")
            np.savez(path, **table)
            start = time.perf_counter()
            subprocess.run([tonewalk, "analyze", path, "--errors", "sigma", "--quiet"], check=True)
            ours = time.perf_counter() - start
        start = time.perf_counter()
        most_likely(table, True)
        print(f"| {count} | {ours:.2f} s | {time.perf_counter() - start:.2f} s |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("tonewalk")
    parser.add_argument("--records", type=int, default=50)
    args = parser.parse_args()
    print("| Record | Key | Intervals that hold theirs | Ours over theirs |\n|---|---|---|---|")
    agreed = against_celerite(args.tonewalk, args.records) + against_allantools(args.tonewalk, args.records)
    speed(args.tonewalk)
    sys.exit(not all(agreed))


if __name__ == "__main__":
    main()
