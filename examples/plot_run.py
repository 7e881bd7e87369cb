"""Plot the spectra and the track of a stored run.

usage: plot_run.py FILE PICTURE [RUN]
"""
import sys

import h5py
import matplotlib.pyplot as plt
import numpy as np


def label(dataset: h5py.Dataset) -> str:
    return f"{dataset.attrs['long_name']} ({dataset.attrs['units']})"


def plot(run: h5py.Group, picture: str) -> None:
    figure, axes = plt.subplots(figsize=(9, 4), layout="constrained")
    track = run["track"]
    if "spectra" in run:
        spectra = run["spectra"]
        rows = slice(None, None, 1 + len(spectra["time"]) // 2000)
        decibels = 10 * np.log10(spectra["power"][rows])
        mesh = axes.pcolormesh(spectra["time"][rows], spectra["frequency"][:], decibels.T, vmin=np.nanmedian(decibels))
        figure.colorbar(mesh, label="power (dB)")
    axes.plot(track["time"][:], track["frequency"][:], color="tab:red", linewidth=0.8)
    axes.set(xlabel=label(track["time"]), ylabel=label(track["frequency"]), title=run["verdict"].attrs["label"])
    figure.savefig(picture)


if __name__ == "__main__":
    if len(sys.argv) not in (3, 4):
        sys.exit(__doc__)
    with h5py.File(sys.argv[1]) as file:
        runs = file["tonewalk"]
        plot(runs[sys.argv[3] if len(sys.argv) == 4 else runs.attrs["default"]], sys.argv[2])
