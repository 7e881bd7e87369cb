"""Datasets of files that this process has open."""
from __future__ import annotations

import os
import posixpath
from typing import Any

import h5py

from ._command import UsageError

# Datasets of up to this many elements may describe a series, and are copied with it.
_SMALL = 4096
# A copy moves about this many bytes at a time.
_SLAB = 1 << 26


def readable(dataset: h5py.Dataset, spare: str, imaginary: str | None) -> str:
    """Return a file in which the command finds a dataset under its own path: its own, or a copy made at `spare`."""
    if not dataset:
        raise UsageError("the dataset's file is closed; open it again, or give its path")
    if dataset.name is None:
        raise UsageError("the dataset has no name in its file; give its values, as in dataset[...]")
    if _is_shared(dataset.file):
        return str(dataset.file.filename)
    with h5py.File(spare, "w") as copy:
        _copy_with_context(dataset, copy, imaginary)
    return spare


def _is_shared(file: h5py.File) -> bool:
    """Report whether another process can open the file by its name. A writer locks it, and may hold back changes."""
    if file.driver != "sec2" or file.id.get_intent() != h5py.h5f.ACC_RDONLY:
        return False
    try:
        return os.path.samestat(os.fstat(file.id.get_vfd_handle()), os.stat(file.filename))
    except OSError:  # it was moved, or the working directory has changed
        return False


def _copy_with_context(dataset: h5py.Dataset, copy: h5py.File, imaginary: str | None) -> None:
    """Copy a series with all that could give its rate, centre and start: attributes, small datasets and axes."""
    file = dataset.file
    scales = [(axis, scale) for axis, dimension in enumerate(dataset.dims) for scale in dimension.values()]
    parts = [file[imaginary]] if imaginary and imaginary in file else []
    for wanted in [dataset, *parts, *(scale for _, scale in scales)]:
        _copy_dataset(wanted, copy)

    def visit(name: str, member: h5py.HLObject) -> None:
        if name.split("/")[0] == "tonewalk":
            return
        if isinstance(member, h5py.Group):
            _copy_attributes(member, copy.require_group(name))
        elif isinstance(member, h5py.Dataset) and member.shape is not None and _could_describe(member, dataset):
            _copy_dataset(member, copy)

    _copy_attributes(file, copy)
    file.visititems(visit)
    for axis, scale in scales:
        copy[dataset.name].dims[axis].attach_scale(copy[scale.name])


def _could_describe(other: h5py.Dataset, series: h5py.Dataset) -> bool:
    if h5py.check_ref_dtype(other.dtype):
        return False
    beside = posixpath.dirname(other.name) == posixpath.dirname(series.name)
    return bool(other.size <= _SMALL or beside and other.size == max(other.shape) and other.size in series.shape)


def _copy_dataset(dataset: h5py.Dataset, copy: h5py.File) -> None:
    """Copy by value, which also serves virtual datasets and filters that only this process has loaded."""
    if dataset.name in copy:
        return
    twin = copy.create_dataset(dataset.name, dataset.shape, dataset.dtype, fillvalue=_fill(dataset))
    _copy_attributes(dataset, twin)
    if not dataset.shape:
        twin[()] = dataset[()]
    elif dataset.size:
        length = max(dataset.shape)
        step = max(1, _SLAB * length // (dataset.size * dataset.dtype.itemsize))
        for start in range(0, length, step):
            slab = (slice(None),) * dataset.shape.index(length) + (slice(start, start + step),)
            twin[slab] = dataset[slab]


def _fill(dataset: h5py.Dataset) -> Any:
    """Return the value that marks a gap in a dataset of numbers, or of pairs of them, if its writer chose one."""
    members = [dataset.dtype[name] for name in dataset.dtype.names or ()] or [dataset.dtype]
    is_chosen = dataset.id.get_create_plist().fill_value_defined() == h5py.h5d.FILL_VALUE_USER_DEFINED
    return dataset.fillvalue if is_chosen and all(member.kind in "iufc" for member in members) else None


def _copy_attributes(source: h5py.HLObject, target: h5py.HLObject) -> None:
    for name in source.attrs:
        attribute = source.attrs.get_id(name)
        if attribute.get_type().get_class() in (h5py.h5t.STRING, h5py.h5t.INTEGER, h5py.h5t.FLOAT, h5py.h5t.ENUM):
            target.attrs.create(name, source.attrs[name], dtype=attribute.dtype)
