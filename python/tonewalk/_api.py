"""The package's functions, each of which runs the command once."""
from __future__ import annotations

import os
import tempfile
import warnings
from typing import TYPE_CHECKING, Any, Mapping, Sequence, Union

from . import _command, _options, _sources
from ._record import Record
from ._result import Result, Results, frame

if TYPE_CHECKING:
    import pandas

Path = Union[str, "os.PathLike[str]"]


@_options.documented
def analyze(series: Any, **options: Any) -> Result | Results:
    """Find and track a tone, and say whether its frequency is a random walk.

    `series` is a numpy array, an h5py dataset, an xarray, pandas or GWpy series, a path, or a list of paths.
    The results for a path are stored as the command stores them; other results are stored only with `output`.
    Options are the command's flags, with _ for -: band=(45, 55), block="2s", keep_offset=True.
    Beside an array, `time` (seconds, or dates), `errors` and `phase_model` (cycles) may be arrays too.
    The defaults are the command's, except that `allan` is on.

    Returns a Result. Asking for several runs, as with a directory or `tones`, gives a list of them, Results.
    """
    return _compute("analyze", series, {"allan": True, **options})


@_options.documented
def scan(series: Any, **options: Any) -> Result | Results:
    """Do as `analyze`, and add the verdict at each time scale (`scan`), and along time with `window` (`windows`)."""
    return _compute("scan", series, options)


def lines(series: Any, **options: Any) -> list[Record]:
    """List the lines in a series, strongest first, each with its `frequency`, `width`, `snr` and `kind`.

    It takes what `analyze` takes, and the flags of `tonewalk lines`. Nothing is stored.
    """
    with tempfile.TemporaryDirectory(prefix="tonewalk-") as scratch:
        source = _sources.prepare(series, scratch, options)
        answer = _ask("lines", source, options)
    found = [Record(_relabelled(line, source)) for line in answer.objects]
    _conclude(answer, source, found)
    return found


def open(path: Path | Sequence[Path], **options: Any) -> Results:
    """Read the runs stored for a file, or for a directory of files; `name` picks one. Nothing is computed."""
    source = _sources.Source(_sources.paths_of(path))
    answer = _ask("show", source, options)
    results = Results(Result._read(run, run, epoch=None, lasting=True) for run in answer.objects)
    _conclude(answer, source, results)
    _warn_if_stale(answer.objects)
    return results


def table(path: Path | Sequence[Path], **options: Any) -> pandas.DataFrame:
    """Return a DataFrame with a row for each run stored under a directory. Needs pandas.

    Where only some files cannot be read, there is a warning, and their rows have only `file` and `error`.
    """
    answer = _ask("show", _sources.Source(_sources.paths_of(path)), options)
    if answer.status and not (answer.objects and answer.failures):
        raise answer.error()
    if answer.failures:
        warnings.warn(str(answer.error()), stacklevel=2)
    _warn_if_stale(answer.objects)
    return frame(answer.objects + answer.failures)


def campaign(path: Path | Sequence[Path], **options: Any) -> Results:
    """Judge the runs stored under a directory as one record for each channel and line.

    Each result has a verdict's attributes, with `runs` and `outliers`; a list of one has those of its result.
    Options are the flags of `tonewalk campaign`: against, forecast, trend, alpha, name, page and output.
    """
    source = _sources.Source(_sources.paths_of(path))
    with tempfile.TemporaryDirectory(prefix="tonewalk-") as scratch:
        lasting = options.get("output") is not None
        if not lasting:
            options = {**options, "output": os.path.join(scratch, "campaign.h5")}
        answer = _ask("campaign", source, options)
        results = Results(Result._read(run, _relabelled(run, source, lasting), None, lasting) for run in answer.objects)
    _conclude(answer, source, results)
    return results


def _warn_if_stale(runs: Sequence[Mapping[str, Any]]) -> None:
    if stale := [run for run in runs if run.get("stale")]:
        others = f" (so are {len(stale) - 1} more: see `stale`)" if len(stale) > 1 else ""
        warnings.warn("{file}:{group} is older than its data: {stale}".format_map(stale[0]) + others, stacklevel=3)


def _compute(command: str, series: Any, options: Mapping[str, Any]) -> Result | Results:
    with tempfile.TemporaryDirectory(prefix="tonewalk-") as scratch:
        source = _sources.prepare(series, scratch, options)
        lasting = source.label is None or options.get("output") is not None
        if not lasting:
            options = {**options, "output": os.path.join(scratch, "results.h5")}
        answer = _ask(command, source, options)
        results = Results(Result._read(run, _relabelled(run, source, lasting), source.epoch, lasting)
                          for run in answer.objects)
    _conclude(answer, source, results)
    return results if len(results) != 1 or _asks_for_many(source, options) else next(iter(results))


def _asks_for_many(source: _sources.Source, options: Mapping[str, Any]) -> bool:
    """Report whether the number of runs was left to the data, which should not then decide the type as well."""
    picks_many = str(options.get("channel")) == "all" or "*" in str(options.get("dataset"))
    return (options.get("tones") not in (None, 1) or picks_many and not options.get("joint")
            or source.is_list or any(map(os.path.isdir, source.paths)))


def _ask(command: str, source: _sources.Source, options: Mapping[str, Any]) -> _command.Answer:
    for keyword in source.options:
        if options.get(keyword) is not None and keyword not in ("time", "errors", "phase_model"):  # which were arrays
            raise _command.UsageError(f"{keyword} picks a series in a file; give a path with it, or leave it out")
    return _command.run(command, _options.flags({**options, **source.options}), source.paths)


def _relabelled(printed: Mapping[str, Any], source: _sources.Source, lasting: bool = True) -> dict[str, Any]:
    """Return a JSON object without the names of temporary files."""
    shown = {key: value for key, value in printed.items() if lasting or key != "output"}
    if source.label is not None and "file" in shown:
        shown["file"] = source.label
    return shown


def _conclude(answer: _command.Answer, source: _sources.Source, results: Sequence[Any]) -> None:
    """Raise the command's error, or pass on its notes as warnings."""
    if answer.status:
        error = answer.error()
        if source.label is not None:
            error.args = (str(error).replace(source.paths[0], source.label),)
        error.results = results
        raise error
    for remark in answer.remarks:
        if remark.startswith("note: "):
            warnings.warn(remark.removeprefix("note: "), stacklevel=4)
