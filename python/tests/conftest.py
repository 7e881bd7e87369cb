import json
import subprocess
import tempfile

import h5py
import matplotlib
import numpy as np
import pytest

import tonewalk
from tonewalk._command import executable

matplotlib.use("Agg")


@pytest.fixture(scope="session")
def samples():
    """A minute at 1000 Hz of a tone that walks from 200 Hz, beside a weaker, steady one at 350 Hz."""
    random = np.random.default_rng(1)
    time = np.arange(60_000) / 1000
    frequency = 200 + np.cumsum(0.02 * random.standard_normal(len(time)))
    walk = np.cos(2 * np.pi * np.cumsum(frequency) / 1000)
    return walk + 0.4 * np.cos(2 * np.pi * 350 * time) + 0.5 * random.standard_normal(len(time))


@pytest.fixture(scope="session")
def reference(samples):
    return tonewalk.analyze(samples, rate=1000, block=250)


@pytest.fixture
def recording(samples, tmp_path):
    path = tmp_path / "run 7.h5"
    with h5py.File(path, "w") as file:
        file["lab/voltage"] = samples
        file["lab"].attrs.update(sample_rate=1000.0, start_time=5000.0)
    return path


@pytest.fixture
def command():
    """Runs the command as a shell would, and returns its JSON objects."""
    def run(*arguments):
        done = subprocess.run([executable(), *map(str, arguments), "--json"], capture_output=True, check=True)
        return [json.loads(line) for line in done.stdout.splitlines()]
    return run


@pytest.fixture(autouse=True)
def scratch(tmp_path_factory, monkeypatch):
    """Holds every test to leaving no temporary file."""
    directory = tmp_path_factory.mktemp("scratch")
    monkeypatch.setattr(tempfile, "tempdir", str(directory))
    yield directory
    assert not list(directory.glob("tonewalk-*"))
