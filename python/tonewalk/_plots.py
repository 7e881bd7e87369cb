"""Figures. matplotlib is imported only when one is drawn."""
from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ._command import Error

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ._stages import Allan, Track
    from ._stored import Spectrogram


def _or_new(axes: Axes | None) -> Axes:
    if axes is not None:
        return axes
    import matplotlib.pyplot
    return matplotlib.pyplot.subplots(figsize=(8, 4), constrained_layout=True)[1]


def track(track: Track, spectrogram: Spectrogram | None, title: str, axes: Axes | None, joined: bool) -> Axes:
    axes = _or_new(axes)
    if spectrogram is not None and (spectrogram.power > 0).any():
        decibels = 10 * np.log10(np.where(spectrogram.power > 0, spectrogram.power, np.nan))
        mesh = axes.pcolormesh(spectrogram.time, spectrogram.frequency, decibels.T, shading="nearest",
                               cmap="Greys", vmin=np.nanmedian(decibels), rasterized=True)
        axes.figure.colorbar(mesh, ax=axes, label="power (dB)")
    axes.plot(track.time, track.frequency, "-" if joined else ".", color="tab:orange", linewidth=1, markersize=3)
    axes.set(xlabel=f"time ({track.units['time']})", ylabel=f"frequency ({track.units['frequency']})", title=title)
    return axes


def allan(allan: Allan, axes: Axes | None) -> Axes:
    if "tau" not in allan:
        raise Error("there is no Allan deviation to draw, since no two valid blocks are adjacent")
    axes = _or_new(axes)
    curve, = axes.loglog(allan.tau, allan.deviation, marker="o")
    axes.fill_between(allan.tau, allan.deviation_low, allan.deviation_high, color=curve.get_color(), alpha=0.2)
    axes.set(xlabel=f"averaging time ({allan.units['tau']})", ylabel=f"Allan deviation ({allan.units['deviation']})")
    return axes
