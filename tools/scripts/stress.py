"""Trials of the built program that are too long for the test suite: see docs/safety.md."""
import collections
import fcntl
import hashlib
import os
import random
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import h5py
import numpy as np

TONEWALK = str(Path(__file__).resolve().parents[2] / "bin" / "tonewalk")
FORMATS: dict[str, dict[str, Any]] = {
    "superblock0": {},
    "superblock3": {"libver": "latest"},
    "userblock": {"userblock_size": 512},
}
ANALYZE = ["analyze", "--dataset", "iq", "--block", "256", "--name", "run"]
RERUNS = [["--alpha", "0.01"], ["--band=-100:400"]]


def tonewalk(*args: str | Path) -> None:
    subprocess.run([TONEWALK, *args], check=True, stdout=subprocess.DEVNULL)


def start(*args: str | Path) -> "subprocess.Popen[bytes]":
    quiet = subprocess.DEVNULL
    return subprocess.Popen([TONEWALK, *args], stdout=quiet, stderr=quiet, start_new_session=True)


def record(directory: Path, name: str) -> Path:
    """Write a recording with h5py, in one of FORMATS."""
    source, path = directory / f"{name}.source", directory / f"{name}.h5"
    tonewalk("simulate", source, "--blocks", "400")
    with h5py.File(source) as simulated, h5py.File(path, "w", **FORMATS[name]) as f:
        f.attrs["observer"] = "night shift"
        f.create_dataset("iq", data=simulated["iq"][()], chunks=(8192,)).attrs["sample_rate"] = 1000.0
    if "userblock_size" in FORMATS[name]:
        with path.open("r+b") as raw:
            raw.write(b"the user's own header")
    return path


def contents(path: Path) -> str:
    """Hash all that h5py reads from a file, bar the date of a run."""
    digest = hashlib.sha256()

    def add(name: str, item: Any) -> None:
        attrs = [(k, np.asarray(v).tolist()) for k, v in sorted(item.attrs.items()) if k != "date" and "_LIST" not in k]
        digest.update(repr((name, attrs)).encode())
        if isinstance(item, h5py.Dataset) and not name.endswith("/date"):
            values = np.asarray(item[()])
            digest.update(repr(values.tolist()).encode() if values.dtype == object else values.tobytes())

    with h5py.File(path) as f, path.open("rb") as raw:
        digest.update(raw.read(f.userblock_size))
        add("", f)
        f.visititems(add)
    return digest.hexdigest()


def kill_once(path: Path, flags: list[str], delay: float, whole_group: bool) -> bool:
    """Kill an analysis, or only its parent process, and say whether it was still running."""
    process = start(*ANALYZE, *flags, path)
    time.sleep(delay)
    (os.killpg if whole_group else os.kill)(process.pid, signal.SIGKILL)
    killed = process.wait() == -signal.SIGKILL
    with path.open("rb") as f:
        fcntl.flock(f, fcntl.LOCK_EX)  # wait until the worker has gone too
    return killed


def kills(directory: Path, count: int = 200) -> None:
    """Kill first runs and reruns at random moments."""
    rng, path, cases = random.Random(1), directory / "victim.h5", []
    for name in FORMATS:
        before = record(directory, name)
        for step, flags in enumerate([list[str](), *RERUNS]):
            after = Path(shutil.copy(before, directory / f"{name}.{step}.h5"))
            began = time.monotonic()
            tonewalk(*ANALYZE, *flags, after)
            cases.append((before, after, flags, time.monotonic() - began))
            before = after
    outcomes: collections.Counter[str] = collections.Counter()
    while outcomes.total() < count:
        before, after, flags, seconds = rng.choice(cases)
        shutil.copy(before, path)
        if not kill_once(path, flags, seconds * rng.uniform(0.2, 1.1), rng.random() < 0.5):
            continue
        known = {contents(before): "old", contents(after): "new"}
        size = path.stat().st_size
        try:
            found = known.get(contents(path), "torn")
        except (OSError, RuntimeError, KeyError):
            found = "torn"
        tonewalk("ls", path)
        state = known.get(contents(path))
        assert state and found in (state, "torn"), f"{before.name} {flags}: {found}, then {state}"
        assert state == "new" or path.read_bytes() == before.read_bytes(), "the old bytes were not restored"
        outcomes[f"{found} results" + (", journal cut off" if path.stat().st_size != size else "")] += 1
    print(f"{count} kills lost nothing. h5py, before any repair, found:", dict(outcomes))


def rivals(directory: Path, rounds: int = 60) -> None:
    """Start two different analyses of one file at once."""
    path = directory / "contested.h5"
    statuses: collections.Counter[int] = collections.Counter()
    for name in FORMATS:
        original, allowed = record(directory, name), []
        for own in RERUNS:
            shutil.copy(original, path)
            tonewalk(*ANALYZE, *own, path)
            allowed.append(contents(path))
        for i in range(rounds // len(FORMATS)):
            shutil.copy(original, path)
            processes = [start(*ANALYZE, *own, "--wait", "30s" if i % 4 else "0", path) for own in RERUNS]
            ends = [process.wait() for process in processes]
            assert set(ends) <= ({0} if i % 4 else {0, 3}), ends
            expected = [state for state, end in zip(allowed, ends) if end == 0] or [contents(original)]
            assert contents(path) in expected, f"{name}: round {i} left a mixture"
            statuses.update(ends)
    print(f"{rounds} pairs of rivals damaged nothing. Exit statuses:", dict(statuses))


def usage(pid: int) -> tuple[float, int]:
    """Return the resident MiB and the descriptors of a process and its descendants."""
    process = Path(f"/proc/{pid}")
    mebibytes = int((process / "statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 2**20
    children = [usage(int(c)) for task in process.glob("task/*/children") for c in task.read_text().split()]
    return mebibytes + sum(c[0] for c in children), len(os.listdir(process / "fd")) + sum(c[1] for c in children)


def files(directory: Path, count: int = 10_000) -> None:
    """Watch memory and descriptors over many small files."""
    tonewalk("simulate", directory / "small", "--block", "64", "--blocks", "32")
    for i in range(count):
        (folder := directory / "archive" / str(i // 500)).mkdir(parents=True, exist_ok=True)
        shutil.copy(directory / "small", folder / f"{i}.h5")
    began = time.monotonic()
    command = [TONEWALK, "analyze", str(directory / "archive"), "--block", "64", "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        assert process.stdout
        samples = [usage(process.pid) for i, _ in enumerate(process.stdout) if i % 50 == 0 and i < count - 600]
    assert process.returncode == 0
    quarter = len(samples) // 4
    early, late = np.max(samples[:quarter], axis=0), np.max(samples[-quarter:], axis=0)
    print(f"{count} files in {time.monotonic() - began:.0f} s. Peaks over all processes in the first and last quarter:",
          f"{early[0]:.0f} and {late[0]:.0f} MiB, {early[1]:.0f} and {late[1]:.0f} descriptors")
    assert late[0] < 1.25 * early[0] and late[1] < 1.25 * early[1]


if __name__ == "__main__":
    trials = {trial.__name__: trial for trial in (kills, rivals, files)}
    for chosen in sys.argv[1:] or trials:
        with tempfile.TemporaryDirectory() as scratch:
            trials[chosen](Path(scratch))
