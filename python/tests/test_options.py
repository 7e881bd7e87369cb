import datetime
import inspect
import pathlib
import subprocess

import numpy as np
import pytest

import tonewalk
from tonewalk import _options
from tonewalk._command import executable


@pytest.mark.parametrize("options, flags", [
    ({"band": (-5, np.float64(5.5)), "alpha": None}, ["--band=-5:5.5"]),
    ({"band": "1kHz:2kHz"}, ["--band=1kHz:2kHz"]),
    ({"exclude": (49, 51)}, ["--exclude=49:51"]),
    ({"exclude": np.array([[1, 2], [3, 4]])}, ["--exclude=1:2", "--exclude=3:4"]),
    ({"exclude": ["1:2", (3, "4kHz")]}, ["--exclude=1:2", "--exclude=3:4kHz"]),
    ({"dataset": ["/a,b", "/c"]}, ["--dataset=/a,b", "--dataset=/c"]),
    ({"lags": 2 ** np.arange(1, 4), "channel": range(2)}, ["--lags=2,4,8", "--channel=0,1"]),
    ({"keep_offset": True, "force": np.False_}, ["--keep-offset=true", "--force=false"]),
    ({"slice": np.s_[..., 3:, :9:2, 0]}, ["--slice=...,3:,:9:2,0"]),
    ({"block": datetime.timedelta(minutes=1), "end": np.timedelta64(5, "ms")}, ["--block=60.0s", "--end=0.005s"]),
    ({"output": pathlib.Path("a b.h5")}, ["--output=a b.h5"]),
])
def test_flags(options, flags):
    assert _options.flags(options) == flags


def test_a_tilde_is_home_only_in_a_path(monkeypatch):
    monkeypatch.setenv("HOME", "/home/a")
    options = {"output": "~/r.h5", "config": pathlib.Path("~/c.toml"), "name": "~"}
    assert _options.flags(options) == ["--output=/home/a/r.h5", "--config=/home/a/c.toml", "--name=~"]


def test_every_flag_is_an_option():
    text = subprocess.run([executable(), "analyze", "--help"], capture_output=True, text=True).stdout
    flags = {line.split()[0][2:].rstrip(",") for line in text.splitlines() if line.startswith("   --")}
    keywords = {name.replace("_", "-") for name in inspect.signature(tonewalk.analyze).parameters}
    assert "band" in flags and flags - keywords <= _options._NOT_OPTIONS | {"config"}
    assert "band: look only" in tonewalk.analyze.__doc__


def test_the_version_is_the_commands():
    assert f" {tonewalk.__version__} " in subprocess.check_output([executable(), "--version"], text=True)
