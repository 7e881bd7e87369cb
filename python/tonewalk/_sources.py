"""Whatever holds a series, as files that the command can read.

Samples are written with all that their container knows, such as a time axis. What that means, and whether it will do,
is for the command to say.
"""
from __future__ import annotations

import os
import sys
from dataclasses import dataclass, field
from typing import Any, Iterator, Mapping

import h5py
import numpy as np
import numpy.typing as npt

from . import _open_files
from ._command import UsageError

_SAMPLES = "samples"
_BESIDE = "/given/"


@dataclass
class Source:
    paths: list[str]
    options: dict[str, Any] = field(default_factory=dict)  # those that pick the series
    label: str | None = None  # what to call an object, in place of its file; None for the user's own paths
    epoch: Any = None  # the date of time 0, where the series came with dates
    is_list: bool = False  # of paths, however few


def is_path(value: Any) -> bool:
    return isinstance(value, (str, bytes, os.PathLike))


def paths_of(value: Any) -> list[str]:
    """Return a path, or several, as text."""
    return [os.path.expanduser(os.fsdecode(path)) for path in ([value] if is_path(value) else value)]


def are_paths(value: Any) -> bool:
    return isinstance(value, (list, tuple)) and len(value) > 0 and all(map(is_path, value))


def prepare(series: Any, scratch: str, options: Mapping[str, Any]) -> Source:
    """Return the files of a series, writing one into the directory `scratch` if it has none that can be read."""
    if isinstance(series, Iterator):  # as from Path.glob
        series = list(series)
    arrays = {name: options[name] for name in ("time", "errors") if np.ndim(options.get(name, "")) > 0}
    if np.asarray(options.get("phase_model", "")).dtype.kind in "iuf":  # and not a list of names
        arrays["phase_model"] = options["phase_model"]
    if arrays and (is_path(series) or are_paths(series) or isinstance(series, h5py.Dataset)):
        raise UsageError(f"for a series in a file, {next(iter(arrays))} is the name of a column or a dataset there")
    if is_path(series) or are_paths(series):
        return Source(paths_of(series), is_list=not is_path(series))
    path = os.path.join(scratch, "samples.h5")
    if isinstance(series, h5py.Dataset):
        path = _open_files.readable(series, path, options.get("imag"))
        return Source([path], {"dataset": series.name}, label=series.file.filename)
    if isinstance(series, h5py.Group) or _is(series, "xarray", "Dataset"):
        raise UsageError(f"a {type(series).__name__} is not one series; give one of its members, as in data['voltage']")
    with h5py.File(path, "w") as file:
        epoch = _write(file, series)
        for name, values in arrays.items():
            first = _write_beside(file, name, values, options)
            epoch = first if name == "time" else epoch
    picks = {"dataset": _SAMPLES, **{name: _BESIDE + name for name in arrays}}
    return Source([path], picks, label=f"<{type(series).__name__}>", epoch=epoch)


def _write_beside(file: h5py.File, name: str, given: Any, options: Mapping[str, Any]) -> Any:
    """Write the samples' times, errors or phase model. Dates become seconds from the first, which is returned."""
    is_zoned = getattr(given.dtype, "tz", None) if hasattr(given, "dtype") else None
    values, epoch = np.asarray(given, dtype="datetime64[ns]" if is_zoned else None), None
    if values.dtype.kind == "M":
        epoch = np.nanmin(values)
        values = values - epoch
    is_duration = values.dtype.kind == "m"
    data = values / np.timedelta64(1, "s") if is_duration else _numbers(given)
    beside = file.create_dataset(_BESIDE + name, data=data)
    if name == "time" and (is_duration or options.get("time_units") is None):
        beside.attrs["units"] = "s"
    if name == "phase_model":
        beside.attrs["units"] = "cycles"
    return epoch


def _is(value: Any, module: str, name: str) -> bool:
    """Test a type without importing its library, which is loaded already if the value is one of its own."""
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def _write(file: h5py.File, series: Any) -> Any:
    """Write a series, and return its epoch."""
    if _is(series, "gwpy.types", "Series"):
        return _write_gwpy(file, series)
    if _is(series, "xarray", "DataArray"):
        return _write_xarray(file, series)
    if _is(series, "pandas", "Series") or _is(series, "pandas", "DataFrame"):
        return _write_pandas(file, series)
    file[_SAMPLES] = _numbers(series)
    return None


def _numbers(values: Any) -> npt.NDArray[Any]:
    """Return an array in which missing values are NaN, which the command takes for gaps."""
    if np.ma.is_masked(values):
        values = values.astype(np.result_type(values.dtype, np.float32)).filled(np.nan)
    elif _is(values, "pandas", "Series") and not isinstance(values.dtype, np.dtype) and values.dtype.kind in "iuf":
        values = values.to_numpy(dtype=float, na_value=np.nan)
    array = np.asarray(values)
    if array.ndim == 0 or array.dtype.kind not in "iufc" and not array.dtype.names:
        what = f"an array of {array.dtype}" if array.ndim else f"one {type(values).__name__}"
        raise UsageError(f"{what} is not a series of numbers; give an array of numbers, an h5py dataset or a path")
    return array


def _write_gwpy(file: h5py.File, series: Any) -> None:
    if not series.xunit.is_equivalent("s"):
        raise UsageError(f"a {type(series).__name__} runs along {series.xunit}, not time; give a TimeSeries")
    samples = file.create_dataset(_SAMPLES, data=_numbers(series.value))
    _annotate(samples, {"units": str(series.unit or "")})
    try:
        samples.attrs.update(dt=series.dx.to_value("s"), t0=series.x0.to_value("s"))
    except ValueError:  # its times are uneven, so it has no step
        _write_axis(samples, 0, "time", series.xindex.to_value("s"), {"units": "s"})


def _write_xarray(file: h5py.File, series: Any) -> Any:
    samples = file.create_dataset(_SAMPLES, data=_numbers(series.values))
    _annotate(samples, series.attrs)
    epochs = []
    for axis, name in enumerate(series.dims):
        samples.dims[axis].label = str(name)
        along = {key: coordinate for key, coordinate in series.coords.items() if coordinate.dims == (name,)}
        key = _clock(along, name)
        if key in along:
            epochs.append(_write_axis(samples, axis, str(key), along[key].to_index(), along[key].attrs))
    return next((epoch for epoch in epochs if epoch is not None), None)


def _clock(vectors: Mapping[Any, Any], index: Any) -> Any:
    """Return the name of the one vector that holds dates or durations, or else that of the index."""
    dated = [name for name, vector in vectors.items() if vector.dtype.kind in "mM"]
    return dated[0] if len(dated) == 1 else index


def _write_pandas(file: h5py.File, series: Any) -> Any:
    if series.ndim == 1:
        values = _numbers(series)
    else:
        if series.index.dtype.kind in "iu" and (clock := _clock(dict(series.items()), None)) is not None:
            series = series.set_index(clock)
        columns = {str(name): _numbers(column) for name, column in series.items() if column.dtype.kind in "iufc"}
        if not columns:
            raise UsageError("the DataFrame has no column of numbers; give one that has")
        values = np.rec.fromarrays([*columns.values()], [(name, column.dtype) for name, column in columns.items()])
        if len(columns) == 1:
            values, = columns.values()
    samples = file.create_dataset(_SAMPLES, data=values)
    _annotate(samples, series.attrs)
    index = series.index
    if index.dtype.kind in "iuf" and index.name:  # the name may hold a unit, as time_ms does
        return _write_axis(samples, 0, str(index.name), index, {})
    return None if index.dtype.kind in "iu" else _write_axis(samples, 0, "time", index, {})  # integers number the rows


def _write_axis(samples: h5py.Dataset, axis: int, name: str, index: Any, attributes: Mapping[Any, Any]) -> Any:
    """Write a pandas index as a dimension scale. Dates become seconds from the first, which is returned."""
    epoch = None
    if _is(index, "pandas", "PeriodIndex"):
        index = index.to_timestamp()
    if len(index) and (_is(index, "pandas", "DatetimeIndex") or _is(index, "xarray", "CFTimeIndex")):
        epoch = index[0]
        index = index - epoch
    values = np.asarray(index)
    if values.dtype.kind == "m":
        values, attributes = values / np.timedelta64(1, "s"), {"units": "s"}
    if values.dtype.kind in "iuf":
        scale = samples.file.create_dataset(name.replace("/", "_") + "_" * (name == _SAMPLES), data=values)
        _annotate(scale, attributes)
        scale.make_scale(name)
        samples.dims[axis].attach_scale(scale)
    return epoch


def _annotate(dataset: h5py.Dataset, attributes: Mapping[Any, Any]) -> None:
    """Keep the attributes that could state a rate, a start or a unit: texts and single numbers."""
    for name, value in attributes.items():
        if isinstance(value, str) and value:
            dataset.attrs[str(name)] = str(value)
        elif isinstance(value, (int, float, np.number, np.ndarray)) and np.size(value) == 1:
            if np.asarray(value).dtype.kind in "iuf":
                dataset.attrs[str(name)] = value
