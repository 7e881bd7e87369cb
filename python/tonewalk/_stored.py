"""Reading a run's arrays from its file, in any of the forms of docs/layout.md."""
from __future__ import annotations

import contextlib
import datetime
from dataclasses import dataclass
from typing import Any, Iterator

import h5py
import numpy as np
import numpy.typing as npt

from ._command import Error
from ._stages import Allan, Stage, Track

# A spectrogram is thinned to at most this many rows and columns, about the pixels of a figure.
_PIXELS = 1000
# It shows the track's range, and on each side as much again, or this many bins if that is more.
_MARGIN_BINS = 16
# Members and attributes that only steer a viewer, or repeat a field for its sake.
_FOR_VIEWERS = {"NX_class", "SILX_style", "auxiliary_signals", "axes", "default", "is_valid", "signal", "text", "title"}


@dataclass
class Spectrogram:
    time: npt.NDArray[Any]
    frequency: npt.NDArray[Any]
    power: npt.NDArray[Any]


@contextlib.contextmanager
def opened(path: str, group: str) -> Iterator[h5py.Group]:
    try:
        with h5py.File(path, "r") as file:
            yield file[group]
    except (OSError, KeyError) as cause:
        raise Error(f"{path}:{group}: cannot read the run: {cause}; if it has moved, use tonewalk.open") from cause


def identity(run: h5py.Group) -> str:
    """Return a text that changes when the run is replaced by another."""
    return str(_plain(run["verdict"].attrs["fingerprint"]))


def stages(run: h5py.Group, epoch: Any) -> dict[str, Stage]:
    """Read every group but the spectra, which can be as large as the recording."""
    read = {}
    for name, group in run.items():
        if isinstance(group, h5py.Group) and name != "spectra":
            fields, units = _fields(group)
            if name == "track":
                fields["valid"] = fields["valid"].astype(bool)
                fields["absolute_time"] = _absolute(fields["time"], _plain(run.attrs.get("start_time", 0)), epoch)
            read[name] = {"track": Track, "allan": Allan}.get(name, Stage)(fields, units)
    return read


def _fields(group: h5py.Group) -> tuple[dict[str, Any], dict[str, str]]:
    fields, units = {}, {}
    for name, dataset in group.items():
        if name in _FOR_VIEWERS:
            continue
        # netCDF-4 needs dimensions that hold no values, and renames a scalar that is named like one.
        if isinstance(dataset, h5py.Dataset) and not (name.endswith("_index") and name[:-len("_index")] in group):
            name = _plain(dataset.attrs.get("tonewalk_name", name))
            fields[name], units[name] = _plain(dataset[()]), _plain(dataset.attrs.get("units", ""))
    for name in group.attrs:
        if name not in _FOR_VIEWERS and not name.endswith("_indices") and not name.startswith("_"):
            fields.setdefault(name, _plain(group.attrs[name]))
    return fields, units


def _plain(value: Any) -> Any:
    """Return text as str, however it was stored, and a scalar as Python's own."""
    if isinstance(value, h5py.Empty):
        return ""
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    if isinstance(value, np.ndarray) and value.dtype.kind in "OS":
        return np.array([_plain(item) for item in value.flat], dtype=str).reshape(value.shape)
    return value.item() if isinstance(value, np.generic) else value


def _absolute(time: npt.NDArray[Any], start: float, epoch: Any) -> Any:
    if epoch is None:
        return start + time
    if hasattr(epoch, "to_datetime64"):  # pandas; a date with a time zone comes out in UTC
        epoch = epoch.to_datetime64()
    if isinstance(epoch, np.datetime64):
        return epoch + np.round(time * 1e9).astype("timedelta64[ns]")
    return np.array([epoch + datetime.timedelta(seconds=seconds) for seconds in time])


def spectrogram(run: h5py.Group, track: Track) -> Spectrogram | None:
    """Read the spectra around a track, if they are stored."""
    if "spectra/power" not in run:
        return None
    spectra = run["spectra"]
    frequency, followed = spectra["frequency"][()], track.frequency[track.valid]
    low, high = 0, len(frequency)
    if len(followed):
        first, last = np.searchsorted(frequency, [followed.min(), followed.max()])
        margin = max(last - first, _MARGIN_BINS)
        low, high = max(low, first - margin), min(high, last + margin)
    # Rows are skipped, but columns are pooled by their largest, so that no narrow line is lost.
    rows = range(0, len(spectra["time"]), 1 + len(spectra["time"]) // _PIXELS)
    columns = np.arange(0, high - low, 1 + (high - low) // _PIXELS)
    centres = np.add.reduceat(frequency[low:high], columns) / np.diff(columns, append=high - low)
    stored = spectra["power"]
    power = np.array([np.fmax.reduceat(stored[row, low:high], columns) for row in rows])
    return Spectrogram(spectra["time"][::rows.step], centres, power)
