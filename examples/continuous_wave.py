"""Write a month of H1 and L1 with a continuous gravitational wave, and each detector's phase model.

Usage: python continuous_wave.py FILE [H0 [SEED]]

It needs PyFstat, which brings LALSuite. The transforms are laid out as in the G2Net data.
"""
from __future__ import annotations

import sys
import tempfile
from pathlib import Path

import h5py
import lal
import lalpulsar
import numpy as np
import pyfstat
from numpy.typing import NDArray

START, DURATION, TSFT = 1_238_166_018, 30 * 86_400, 1800
FREQUENCY, ALPHA, DELTA, COSI, PSI = 100.0123, 4.28, -0.27, 0.6, 0.4
NOISE = 1e-23  # per root hertz
MODEL_STEP = 600  # seconds
EARTH, SUN = (str(Path(sys.prefix, "share/lalpulsar", f"{body}00-40-DE405.dat.gz")) for body in ("earth", "sun"))


def phase_model(detector: str, times: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return the cycles that a detector's motion and its antenna pattern add to the phase, at some GPS times."""
    stamps = lalpulsar.CreateTimestampVector(len(times))
    stamps.data = [lal.LIGOTimeGPS(float(t)) for t in times]
    site = lalpulsar.GetSiteInfo(detector)
    states = lalpulsar.GetDetectorStates(stamps, site, lalpulsar.InitBarycenter(EARTH, SUN), 0)
    sky = lal.SkyPosition()
    sky.longitude, sky.latitude, sky.system = ALPHA, DELTA, lal.COORDINATESYSTEM_EQUATORIAL
    barycentric = lalpulsar.GetSSBtimes(states, sky, lal.LIGOTimeGPS(START), lalpulsar.SSBPREC_RELATIVISTIC)
    delay = barycentric.DeltaT.data - (times - START)
    sidereal = [lal.GreenwichMeanSiderealTime(t) for t in stamps.data]
    plus, cross = np.transpose([lal.ComputeDetAMResponse(site.response, ALPHA, DELTA, PSI, t) for t in sidereal])
    response = plus * (1 + COSI**2) / 2 - 1j * cross * COSI
    cycles: NDArray[np.float64] = FREQUENCY * delay + np.unwrap(np.angle(response)) / (2 * np.pi)
    return cycles


def locked_starts(rng: np.random.Generator) -> NDArray[np.int64]:
    """Return the starts of the transforms of a detector that is locked for some 15 hours at a time, and down for 5."""
    starts: list[int] = []
    now = START + int(rng.integers(3600))
    while now < START + DURATION:
        end = min(now + int(rng.exponential(15 * 3600)), START + DURATION)
        starts += range(now, end - TSFT + 1, TSFT)
        now = end + int(rng.exponential(5 * 3600)) + 1
    return np.array(starts)


def write(path: str, h0: float = 1e-24, seed: int = 1) -> None:
    """Write the file. With an h0 of 0 it holds only noise."""
    rng = np.random.default_rng(seed)
    with tempfile.TemporaryDirectory() as folder, h5py.File(path, "w") as file:
        writer = pyfstat.Writer(
            timestamps={detector: locked_starts(rng) for detector in ("H1", "L1")}, Tsft=TSFT, Band=0.1, sqrtSX=NOISE,
            tref=START, F0=FREQUENCY, Alpha=ALPHA, Delta=DELTA, cosi=COSI, psi=PSI, h0=h0,
            randSeed=seed, outdir=folder, earth_ephem=EARTH, sun_ephem=SUN)
        writer.make_data()
        file["frequency_Hz"], starts, transforms = pyfstat.utils.get_sft_as_arrays(writer.sftfilepath)
        for detector in starts:
            group = file.create_group(detector)
            group["SFTs"], group["timestamps_GPS"] = transforms[detector], starts[detector]
            group["model"] = phase_model(detector, START + np.arange(0.0, DURATION + MODEL_STEP, MODEL_STEP))
            group["model"].attrs.update(units="cycles", start_time=START, sample_interval=MODEL_STEP)


if __name__ == "__main__":
    write(sys.argv[1], *(kind(text) for kind, text in zip((float, int), sys.argv[2:])))
