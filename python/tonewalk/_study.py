"""The functions that work by simulation."""
from __future__ import annotations

import os
import pathlib
import tempfile
from typing import Any, Mapping, Sequence

from . import _command, _options, _sources
from ._api import Path, _ask, _conclude, _relabelled
from ._record import Record


def inject(series: Any, diffusion: float, **options: Any) -> Record:
    """Measure how faint a walk of some `diffusion`, in Hz²/s, would have been found in a series' own noise.

    It takes what `analyze` takes, and the flags of `tonewalk inject`: band, trials, seed, output for a plot, and so on.
    The answer has `amplitude_found` and `amplitude_established`, at which 90% of the walks are so, each with `_low`
    and `_high`, and the shares `found` and `established` at each `amplitude`. Nothing is stored.
    """
    with tempfile.TemporaryDirectory(prefix="tonewalk-") as scratch:
        source = _sources.prepare(series, scratch, options)
        answer = _ask("inject", source, {**options, "diffusion": diffusion})
    found = [Record(_relabelled(line, source)) for line in answer.objects]
    _conclude(answer, source, found)
    return found[0]


def design(rate: float, snr: float, wander: float, *, method: str = "calibrated", **options: Any) -> Record:
    """Plan a recording of a tone with `snr` dB in a sample, whose frequency changes by `wander` Hz rms in a second.

    The plan has `block_length`, `blocks`, `samples` and `duration`. Options are the flags of `tonewalk design`.
    If the goal is out of reach, the Error says what would help.
    """
    goal = {"rate": rate, "snr": snr, "wander": wander, "method": method}
    answer = _command.run("design", _options.flags({**goal, **options}), [])
    if answer.status:
        raise answer.error()
    return Record(answer.objects[0])


def simulate(path: Path, *, tones: Sequence[Mapping[str, Any]] = (), **options: Any) -> pathlib.Path:
    """Write a new recording with a known answer, and return its path.

    Options are the flags of `tonewalk simulate`, as in kind="reverting", snr=-10. Each of `tones` is a further
    tone, as in {"kind": "constant", "frequency": -200}.
    """
    file = os.path.expanduser(path)
    others = ["--tone=" + ",".join(flag.removeprefix("--") for flag in _options.flags(tone)) for tone in tones]
    answer = _command.run("simulate", _options.flags(options) + others, [file], prints_json=False)
    if answer.status:
        raise answer.error()
    return pathlib.Path(file)
