"""Time tonewalk beside the peer script, and print the tables of docs/speed.md.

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
PAPER = "--method paper --spectra none"
CALIBRATED = "--spectra none"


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

    def walk(self, form: str = "contiguous") -> Path:
        return self.recording(form, self.samples, form=form)

    def archive(self) -> list[Path]:
        """Return small files that have never been analysed."""
        original, folder = self.recording("small", 1 << 17), self.directory / "archive"
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        return [shutil.copyfile(original, folder / f"{i}.h5") for i in range(self.file_count)]

    def analyze(self, path: Path, flags: str, block: int, cores: int, stages: str) -> tuple[Cost, list[dict]]:
        """Run once, and check that the track was computed or reused as the row claims."""
        settle(*(path.iterdir() if path.is_dir() else [path]))
        cost, output = execute(self.tonewalk, "analyze", path, "--json", "--block", block, *flags.split(), cores=cores)
        results = [json.loads(line) for line in output.splitlines()]
        if {result["stages"]["track"] for result in results} != {stages}:
            sys.exit(f"{path}: the track should have been {stages}")
        return cost, results

    def ours(self, path: Path, flags: str, block: int = N, cores: int = 0, tone: bool = True) -> Job:
        def job() -> Cost:
            execute(self.tonewalk, "remove", path)
            cost, results = self.analyze(path, flags, block, cores, "computed")
            if (results[0]["hypothesis"] != "H0") != tone:
                sys.exit(f"{path}: the verdict {results[0]['hypothesis']} is wrong")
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


def row(*cells: str) -> None:
    print("|", " | ".join(cells), "|", flush=True)


def heading(*cells: str) -> None:
    print()
    row(*cells)
    print("|---" * len(cells) + "|")


def short_unless(met: bool) -> str:
    return "" if met else " (short)"


def against_peer(b: Bench, rows: list[str]) -> None:
    def compare(job: str, peer_job: str, least: float, aim: float, ours: Job, peer: Job) -> None:
        us, them = b.medians(ours, peer)
        ratio = them.seconds / us.seconds
        row(job, peer_job, f"{us.seconds:.3f} s", f"{them.seconds:.3f} s",
            f"**{ratio:.1f}×**" + short_unless(ratio >= least), f"{least:g}×", f"{aim:g}×",
            f"{us.mebibytes:.0f} MiB")

    heading("Our job", "Peer's job", "Ours", "Peer", "Ratio", "At least", "Aim", "Our memory")
    if "peaks" in rows:
        compare(f"`{PAPER}`", "`peaks`", 3, 4.5, b.ours(b.walk(), PAPER), b.peer("peaks", b.walk()))
    if "chunked" in rows:
        path = b.walk("chunked")
        compare("the same on plain chunks", "`peaks`", 3, 4.5, b.ours(path, PAPER), b.peer("peaks", path))
    if "gzip" in rows:
        path = b.walk("gzip")
        compare("the same on shuffle + gzip chunks", "`peaks`", 2.5, 4, b.ours(path, PAPER), b.peer("peaks", path))
    if "spectra" in rows:
        compare("`--method paper`, spectra stored and synced", "`spectra`, no sync", 1.3, 2,
                b.ours(b.walk(), "--method paper --spectra power"), b.peer("spectra", b.walk()))
    if "tone" in rows:
        compare("calibrated, `--spectra none`, tone at 0 dB", "`viterbi`", 2, 4,
                b.ours(b.walk(), CALIBRATED), b.peer("viterbi", b.walk()))
    if "noise" in rows:
        path = b.recording("noise", b.samples, "--kind noise")
        compare("the same on noise alone", "`viterbi`", 1, 3,
                b.ours(path, CALIBRATED, tone=False), b.peer("viterbi", path))
    if "band" in rows:
        path = b.recording("real", b.samples, "--real --rate 1000 --frequency 250", 100 * N, "float64")
        compare("`--band` of 1% on real float64", "`band`", 4, 10,
                b.ours(path, f"{PAPER} --band 245:255", 100 * N), b.peer("band", path))
    if "files" in rows:
        folder = b.directory / "archive"
        compare(f"{b.file_count:,} files of 1 MiB", "`peaks` in one process", 2, 4,
                lambda: b.analyze(b.archive()[0].parent, PAPER, N, 0, "computed")[0],
                lambda: b.peer("peaks", *folder.glob("*.h5"))())


def scaling(b: Bench, rows: list[str]) -> None:
    heading("Measure", "Result", "Target")
    for method, flags in ("paper", PAPER), ("calibrated", CALIBRATED):
        if "cores" in rows:
            one, two = b.medians(b.ours(b.walk(), flags, cores=1), b.ours(b.walk(), flags, cores=2))
            gain = one.seconds / two.seconds
            row(f"Two cores against one, {method}", f"{gain:.2f}×" + short_unless(gain >= 1.7), "at least 1.7×")
        if "large" in rows:
            small, large = b.medians(b.ours(b.walk(), flags), b.ours(b.recording("large", 10 * b.samples), flags))
            growth = large.seconds / small.seconds
            row(f"Ten times the input, {method}", f"{growth:.1f}× the time, {large.mebibytes:.0f} MiB"
                + short_unless(growth <= 11 and large.mebibytes <= 512), "at most 11×, 512 MiB")
        if "tiny" in rows:
            tiny, = b.medians(b.ours(b.recording("tiny", 16 * N), f"--method {method}"))
            row(f"16 blocks, start-up included, {method}",
                f"{1000 * tiny.seconds:.0f} ms" + short_unless(tiny.seconds < 0.1), "under 100 ms")
        if "rerun" in rows:
            first, again = b.medians(b.ours(b.walk(), f"--method {method}"), b.rerun(b.walk(), f"--method {method}"))
            share = again.seconds / first.seconds
            row(f"Unchanged rerun against the first run, {method}",
                f"{share:.2f}, in {again.seconds:.3f} s" + short_unless(share <= 0.25), "at most 0.25")


def block_lengths(b: Bench) -> None:
    def beside(us: Cost, them: Cost) -> list[str]:
        return [f"{us.seconds:.3f} s", f"{them.seconds:.3f} s", f"{them.seconds / us.seconds:.1f}×"]

    heading("N", "Paper", "Peer's `peaks`", "Ratio", "Calibrated", "Peer's `viterbi`", "Ratio", "Our memory")
    for n in 64, 1000, 1021, 1024, 65536:
        path = b.recording("length", b.samples, block=n)
        paper, peaks, calibrated, viterbi = b.medians(b.ours(path, PAPER, n), b.peer("peaks", path, block=n),
                                                      b.ours(path, CALIBRATED, n), b.peer("viterbi", path, block=n))
        row(str(n), *beside(paper, peaks), *beside(calibrated, viterbi),
            f"{max(paper.mebibytes, calibrated.mebibytes):.0f} MiB")
        path.unlink()


PEER_ROWS = ["peaks", "chunked", "gzip", "spectra", "tone", "noise", "band", "files"]
SCALING_ROWS = ["cores", "large", "tiny", "rerun"]


def main() -> None:
    every_row = PEER_ROWS + SCALING_ROWS + ["lengths"]
    parser = argparse.ArgumentParser(description="Time tonewalk beside h5py, scipy and numba.")
    parser.add_argument("--rows", nargs="+", choices=every_row, default=every_row, help="default: all")
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--mebibytes", type=int, default=1024, help="size of a recording")
    parser.add_argument("--files", type=int, default=2000, help="number of small files")
    parser.add_argument("--tonewalk", default=HERE.parent.parent / "bin" / "tonewalk")
    parser.add_argument("--directory", type=Path, default=HERE.parent.parent / "build",
                        help="where the recordings are made, and deleted at the end; it should be on a real disk")
    options = parser.parse_args()
    options.directory.mkdir(parents=True, exist_ok=True)
    print(f"{options.mebibytes} MiB, {len(os.sched_getaffinity(0))} cores, median of {options.repeats}, warm cache.")
    with tempfile.TemporaryDirectory(prefix="bench-", dir=options.directory) as directory:
        b = Bench(options, Path(directory))
        if set(options.rows) & set(PEER_ROWS):
            against_peer(b, options.rows)
        if set(options.rows) & set(SCALING_ROWS):
            scaling(b, options.rows)
        if "lengths" in options.rows:
            block_lengths(b)


if __name__ == "__main__":
    main()
