"""The groups of a run that have more to offer than their fields."""
from __future__ import annotations

from typing import TYPE_CHECKING, Any, Mapping

import numpy as np
import numpy.typing as npt

from . import _plots
from ._record import Record

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Floats = npt.NDArray[np.float64]


class Stage(Record):
    """A stored group. `units` gives the units of each of its arrays."""

    def __init__(self, fields: Mapping[str, Any], units: Mapping[str, str]) -> None:
        super().__init__(fields)
        self.units = dict(units)


class Track(Stage):
    """The frequency of the tone in each block."""

    time: Floats  # the centre of the block, from the first sample
    absolute_time: npt.NDArray[Any]  # the same on the source's clock: datetime64 if that had dates, else seconds
    frequency: Floats  # NaN where the block is not valid
    frequency_errors: Floats
    snr: Floats  # dB
    valid: npt.NDArray[np.bool_]


class Allan(Stage):
    """The Allan deviation of the track, and its kin."""

    tau: Floats
    deviation: Floats
    deviation_low: Floats
    deviation_high: Floats

    def plot(self, axes: Axes | None = None) -> Axes:
        """Draw the deviation with its interval, on new axes or those given. Needs matplotlib."""
        return _plots.allan(self, axes)
