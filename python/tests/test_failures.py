import os
import signal
import subprocess
import sys
import time

import h5py
import numpy as np
import pytest

import tonewalk


def test_errors_carry_the_commands_message(samples, recording):
    with pytest.raises(tonewalk.UsageError, match="^--alpha 4 is out of range"):
        tonewalk.analyze(samples, alpha=4)
    with pytest.raises(tonewalk.UsageError, match="bnad"):
        tonewalk.analyze(samples, bnad=(1, 2))
    with pytest.raises(tonewalk.Error, match="^<ndarray>:"):
        tonewalk.analyze(samples[:3])
    with pytest.raises(tonewalk.Error, match="^-absent.h5: cannot open"):
        tonewalk.analyze("-absent.h5")
    with pytest.raises(tonewalk.Error, match="holds no results"):
        tonewalk.open(recording)
    with h5py.File(recording, "r+") as file, pytest.raises(tonewalk.BusyError):
        dataset = file["lab/voltage"]
        tonewalk.analyze(recording, wait=0)
    with pytest.raises(tonewalk.UsageError, match="closed"):
        tonewalk.analyze(dataset)


def test_notes_are_warnings(samples):
    with pytest.warns(UserWarning, match="as published"):
        tonewalk.analyze(samples, method="paper", block=250)


def test_a_missing_command(monkeypatch, tmp_path):
    monkeypatch.setenv("TONEWALK_COMMAND", str(tmp_path / "absent"))
    with pytest.raises(tonewalk.Error, match="cannot run .*absent"):
        tonewalk.analyze(np.zeros(9))


def test_an_interrupt_stops_the_work_and_leaves_the_file(recording, scratch):
    with h5py.File(recording, "r+") as file:
        file["long"] = np.random.default_rng(2).integers(-99, 99, 40_000_000, dtype="i1")
    before = recording.read_bytes()
    script = "import sys, tonewalk; tonewalk.analyze(sys.argv[1], dataset='/long', block=64)"
    python = subprocess.Popen([sys.executable, "-c", script, recording], stderr=subprocess.PIPE, start_new_session=True,
                              env={**os.environ, "TMPDIR": str(scratch)},
                              preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
    while recording.stat().st_size == len(before):  # until spectra are being written
        assert python.poll() is None
        time.sleep(0.002)
    os.killpg(python.pid, signal.SIGINT)  # as a terminal does
    assert b"KeyboardInterrupt" in python.communicate()[1]
    assert recording.read_bytes() == before
    h5py.File(recording, "r+").close()  # nothing holds its lock
