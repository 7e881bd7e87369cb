"""Runs, as the command reports and stores them."""
from __future__ import annotations

import copy
import html
import os
import posixpath
import re
from typing import TYPE_CHECKING, Any, Iterable, List, Mapping, Sequence

import numpy as np

from . import _options, _plots, _stored
from ._command import Error
from ._record import Record
from ._stages import Allan, Stage, Track

if TYPE_CHECKING:
    import pandas
    from matplotlib.axes import Axes

# Every key that the command can print for a run.
_KEYS = {key for form in _options.schema("result")["oneOf"] for key in form["properties"]} - {"error"}


class Result(Record):
    """One tone's verdict, statistics and track.

    Each key of the command's JSON is an attribute, which is None where it does not apply to this run.
    So is each stored group, such as `track`.
    """

    hypothesis: str
    label: str
    reason: str
    summary: str
    frequency: float | None
    frequency_units: str
    sample_rate: float | None

    def __init__(self, printed: Mapping[str, Any]) -> None:
        super().__init__(printed)
        self._printed = dict(printed)
        self._path: str | None = None  # the file of the run, for as long as it has one
        self._identity = ""
        self._stages: dict[str, Stage] = {}
        self._spectrogram: _stored.Spectrogram | None = None

    @classmethod
    def _read(cls, printed: Mapping[str, Any], shown: Mapping[str, Any], epoch: Any, lasting: bool) -> Result:
        """Read a run now, since the next analysis may replace it. Only the spectra of a lasting file can wait."""
        result = cls(shown)
        if printed.get("dry_run"):
            return result
        path = os.path.abspath(printed.get("output", printed["file"]))
        with _stored.opened(path, printed["group"]) as run:
            result._identity, result._stages = _stored.identity(run), _stored.stages(run, epoch)
            if lasting:
                result._path = path
            else:
                result._spectrogram = _stored.spectrogram(run, result.track)
        return result

    def __getattr__(self, name: str) -> Any:
        if not name.startswith("_"):
            if name in self._stages and isinstance(self.get(name, self), Record):
                return self._stages[name]
            if name in _KEYS:
                return self.get(name)
        return super().__getattr__(name)

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *self._stages})

    @property
    def name(self) -> str:
        """The name of the run."""
        return posixpath.basename(str(self["group"]))

    @property
    def track(self) -> Track:
        """The frequency of the tone in each block."""
        track = self._stages.get("track")
        if not isinstance(track, Track):
            raise Error("a dry run has no track; leave out dry_run")
        return track

    @property
    def allan(self) -> Allan | None:
        """The Allan deviation of the track, or None where the run has none, as under the paper's method."""
        allan = self._stages.get("allan")
        return allan if isinstance(allan, Allan) else None

    def to_dict(self) -> dict[str, Any]:
        """Return the command's JSON object."""
        return copy.deepcopy(self._printed)

    def to_pandas(self) -> pandas.DataFrame:
        """Return this run as a table of one row."""
        return frame([self._printed])

    def plot(self, axes: Axes | None = None, spectra: bool | None = None) -> Axes:
        """Draw the track on new axes or those given. Needs matplotlib.

        The spectrogram lies under it, unless the track keeps within one bin and would look flat; `spectra` overrules.
        Where no tone lasts from block to block, the peaks are dots.
        """
        stable = self.hypothesis not in ("H0", "H3")
        if spectra is None:
            followed = self.track.frequency[self.track.valid]
            spectra = not stable or not len(followed) or np.ptp(followed) > self.track.bin_width
        return _plots.track(self.track, self._read_spectrogram() if spectra else None, self._verdict(), axes, stable)

    def _read_spectrogram(self) -> _stored.Spectrogram | None:
        if self._path is None:
            return self._spectrogram
        with _stored.opened(self._path, self["group"]) as run:
            if _stored.identity(run) != self._identity:
                raise Error(f"{self._path}:{self['group']}: a later analysis has replaced this run's spectra; "
                            "use plot(spectra=False), or give each analysis a name")
            return _stored.spectrogram(run, self.track)

    def _verdict(self) -> str:
        if "hypothesis" not in self:
            return "dry run"
        is_open = self.get("established") is False and self["method"] != "paper"
        remark = "not established" if is_open else self.reason
        if self.reason and self.get("law") in ("periodic", "oscillating"):
            remark = self["law"]
        stale = ", older than its data" if "stale" in self else ""
        return f"{self.hypothesis} {self.label}" + (f" ({remark})" if remark else "") + stale

    def _series(self) -> str:
        return f"{self['file']}:{self['dataset']} {self['part']}".strip()

    def __repr__(self) -> str:
        return "\n".join([f"{self._series()}: {self._verdict()}", *self._sentences()])

    def _sentences(self) -> list[str]:
        """Return the first three sentences of the summary as one, then each of the rest, and the notes."""
        sentences = re.split(r"(?<=\.) (?=[A-Z])", self.summary or "")
        odd = [f"Departs from the rest in {what}: {file}"
               for file, what in zip(self._printed.get("outliers", []), self._printed.get("departures", []))]
        lines = [" ".join(sentences[:3]), *sentences[3:], *odd, *self._printed.get("notes", [])]
        return [line for line in lines if line]

    def _repr_html_(self) -> str:
        units = self._stages["statistics"].units if "statistics" in self._stages else {}
        numbers = [(key, f"{value:.10g}" if key == "frequency" else f"{value:.4g}", units.get(key, "1"))
                   for key, value in self._printed.items() if key in units and isinstance(value, (int, float))]
        return (f"<p><b>{html.escape(self._verdict())}</b> <code>{html.escape(self._series())}</code></p>"
                + "".join(f"<p>{html.escape(sentence)}</p>" for sentence in self._sentences())
                + "<details><summary>Statistics</summary>"
                + _html_table(["name", "value", "units"], [(k, v, "" if u == "1" else u) for k, v, u in numbers])
                + "</details>")


class Results(List[Result]):
    """A list of runs, which also gives a run by its name. A list of one has the attributes of that run."""

    def __getitem__(self, key: Any) -> Any:
        if not isinstance(key, str):
            return super().__getitem__(key)
        named = [run for run in self if key in (run.name, run["group"])]
        if len(named) != 1:
            raise KeyError(f"{len(named)} runs are named {key!r}; the names are {', '.join(run.name for run in self)}")
        return named[0]

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        if len(self) != 1:
            raise AttributeError(f"there are {len(self)} runs; pick one, as in results[0].{name}")
        return getattr(self[0], name)

    def to_pandas(self) -> pandas.DataFrame:
        """Return a table with a row for each run."""
        return frame(run.to_dict() for run in self)

    def __repr__(self) -> str:
        return "[" + ",\n ".join(f"{run._series()} {run.name}: {run._verdict()}" for run in self) + "]"

    def _repr_html_(self) -> str:
        return _html_table(["series", "run", "verdict", "summary"],
                           [(run._series(), run.name, run._verdict(), run.summary or "") for run in self])


def frame(objects: Iterable[Mapping[str, Any]]) -> pandas.DataFrame:
    """Return a row for each JSON object, and a column for each key that holds one value."""
    import pandas
    return pandas.DataFrame([_row(printed) for printed in objects])


def _row(printed: Mapping[str, Any]) -> dict[str, Any]:
    row = {key: value for key, value in printed.items() if not isinstance(value, (list, dict))}
    if "hypothesis" in row:
        row["jumps"] = len(printed.get("jump_time", ()))
    if row.get("hypothesis") == "H0":  # it would be that of the noise's peaks
        row["frequency"] = np.nan
    return row


def _html_table(head: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def row(tag: str, cells: Sequence[str]) -> str:
        return "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in cells) + "</tr>"
    return "<table>" + row("th", head) + "".join(row("td", cells) for cells in rows) + "</table>"
