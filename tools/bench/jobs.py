"""The benchmark's recordings, and the timed jobs that read them.

This process imports nothing large, since its children inherit its peak memory.
"""
import argparse
import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).parent
N = 1024


@dataclass
class Cost:
    seconds: float
    mebibytes: float


Job = Callable[[], Cost]


def execute(*command: object, cores: int = 0) -> tuple[Cost, str]:
    """Run a whole process, on that many cores if not 0, and return its cost and output."""
    allowed = sorted(os.sched_getaffinity(0))
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        os.sched_setaffinity(0, allowed[:cores or None])
        started = time.perf_counter()
        child = subprocess.Popen([str(word) for word in command], stdout=output, stderr=errors)
        _, child.returncode, usage = os.wait4(child.pid, 0)
        cost = Cost(time.perf_counter() - started, usage.ru_maxrss / 1024)
        os.sched_setaffinity(0, allowed)
        output.seek(0)
        errors.seek(0)
        if child.returncode != 0:
            sys.exit(f"{' '.join(map(str, command[:3]))} failed:\n{errors.read()}")
        return cost, output.read()


def settle(*paths: Path) -> None:
    """Flush earlier writes, and bring the files into the page cache."""
    os.sync()
    buffer = bytearray(1 << 20)
    for path in paths:
        with open(path, "rb", buffering=0) as file:
            while file.readinto(buffer):
                pass


class Bench:
    """Makes the recordings, each when it is first needed, and the jobs that read them."""

    def __init__(self, options: argparse.Namespace, directory: Path) -> None:
        self.tonewalk, self.repeats, self.directory = options.tonewalk, options.repeats, directory
        self.samples, self.file_count = (options.mebibytes << 20) // 8, options.files

    def recording(self, name: str, samples: int, flags: str = "", block: int = N, form: str = "contiguous") -> Path:
        """Return a simulated recording, stored by h5py as an instrument's would be."""
        path, simulated = self.directory / f"{name}.h5", self.directory / "simulated.h5"
        if not path.exists():
            execute(self.tonewalk, "simulate", simulated, "--block", block, "--blocks", samples // (block - 1),
                    *flags.split())
            execute(sys.executable, HERE / "recode.py", form, simulated, path)
            simulated.unlink()
        return path

    def composed(self, kind: str, samples: int, count: int) -> Path:
        """Return one of compose.py's recordings."""
        path = self.directory / f"{kind}-{samples}-{count}.h5"
        if not path.exists():
            execute(sys.executable, HERE / "compose.py", kind, path, samples, count)
        return path

    def channels(self, kind: str = "channels", count: int = 128, times: float = 1) -> Path:
        """Return channels that fill a quarter of a recording as float32, or some times that."""
        return self.composed(kind, int(times * self.samples) // 2 // count, count)

    def lines(self, count: int = 24) -> Path:
        return self.composed("lines", self.samples // 8, count)

    def log(self, times: float = 1) -> Path:
        """Return 2²² readings if a recording is 1 GiB, or some times that."""
        return self.composed("log", int(times * self.samples) // 32, 10 ** 7)

    def walk(self, form: str = "contiguous") -> Path:
        return self.recording(form, self.samples, form=form)

    def archive(self) -> Path:
        """Return a folder of small files that have never been analysed."""
        original, folder = self.recording("small", 1 << 17), self.directory / "archive"
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        for i in range(self.file_count):
            shutil.copyfile(original, folder / f"{i}.h5")
        return folder

    def analyze(self, path: Path, flags: str, block: int, cores: int, stages: str,
                command: str = "analyze") -> tuple[Cost, list[dict]]:
        """Run once, with no --block if that is 0, and check that the track was computed or reused as the row claims."""
        flags += f" --block {block}" if block else ""
        settle(*(path.iterdir() if path.is_dir() else [path]))
        cost, output = execute(self.tonewalk, command, path, "--json", *flags.split(), cores=cores)
        results = [json.loads(line) for line in output.splitlines()]
        if {result["stages"]["track"] for result in results} != {stages}:
            sys.exit(f"{path}: the track should have been {stages}")
        return cost, results

    def ours(self, path: Path, flags: str, block: int = N, cores: int = 0, tones: int = 1,
             command: str = "analyze") -> Job:
        """Return a first analysis, which must find that many tones."""
        def job() -> Cost:
            execute(self.tonewalk, "remove", path)
            cost, results = self.analyze(path, flags, block, cores, "computed", command)
            found = sum(result["hypothesis"] != "H0" for result in results)
            if found != tones:
                sys.exit(f"{path}: {found} tones were found, of {tones}")
            return cost
        return job

    def rerun(self, path: Path, flags: str) -> Job:
        return lambda: self.analyze(path, flags, N, 0, "reused")[0]

    def peer(self, job: str, *paths: Path, block: int = N) -> Job:
        def run() -> Cost:
            settle(*paths)
            cost, output = execute(sys.executable, HERE / "peer.py", job, block, *paths)
            for path in paths:
                os.remove(f"{path}.peer")
            return Cost(float(output), cost.mebibytes)
        return run

    def medians(self, *jobs: Job) -> list[Cost]:
        """Run the jobs in turn, so that a busy spell slows all alike. Memory is the largest seen."""
        rounds = [[job() for job in jobs] for _ in range(self.repeats)]
        return [Cost(statistics.median(c.seconds for c in costs), max(c.mebibytes for c in costs))
                for costs in zip(*rounds)]
