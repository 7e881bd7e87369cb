"""Time tonewalk beside the peer script, and print the figures of docs/speed.md beside their targets."""
import argparse
import os
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from jobs import HERE, N, Bench, Cost, Job

PAPER = "--method paper --spectra none"
CALIBRATED = "--spectra none"
ALL = " --channel all"
OCTAVES = "--taus octave"
MOST_MEBIBYTES = 512


def row(*cells: str) -> None:
    print("|", " | ".join(cells), "|", flush=True)


def heading(*cells: str) -> None:
    print()
    row(*cells)
    print("|---" * len(cells) + "|")


def short_unless(met: bool) -> str:
    return "" if met else " (short)"


@dataclass
class Race:
    """A job of ours and one of the peer's on the same recording, and the targets for the ratio of their times."""

    title: str
    peer: str
    least: float
    aim: float
    recording: Callable[[Bench], Path]
    flags: str = CALIBRATED
    block: int = N  # or 0 to give no --block; the peer then takes N
    tones: int = 1
    peer_block: int = N
    peer_recording: Callable[[Bench], Path] | None = None  # if the peer cannot read ours
    command: str = "analyze"

    def jobs(self, b: Bench) -> tuple[Job, Job]:
        path = self.recording(b)
        if path.is_dir():
            return (lambda: b.analyze(b.archive(), self.flags, self.block, 0, "computed")[0],
                    lambda: b.peer(self.peer, *path.glob("*.h5"))())
        return (b.ours(path, self.flags, self.block, tones=self.tones, command=self.command),
                b.peer(self.peer, (self.peer_recording or self.recording)(b), block=self.peer_block))


def weak(b: Bench) -> Path:
    return b.recording("weak", b.samples, "--snr -22")


def noise(b: Bench) -> Path:
    return b.recording("noise", b.samples, "--kind noise")


def real(b: Bench) -> Path:
    return b.recording("real", b.samples, "--real --rate 1000 --frequency 250", 100 * N, "float64")


RACES = {
    "tone": Race("a clean walk at 0 dB", "viterbi", 2, 4, Bench.walk),
    "tone-auto": Race("the same, no `--block`", "viterbi", 4, 6, Bench.walk, block=0),
    "holes": Race("the same with 1% of scattered NaN; the peer has none", "viterbi", 3, 5, lambda b: b.walk("holed"),
                  block=0, peer_recording=Bench.walk),
    "short-blocks": Race("a clean walk, N = 64", "viterbi", 2.5, 4, lambda b: b.recording("short", b.samples, block=64),
                         block=64, peer_block=64),
    "jumps": Race("a walk at 10 dB with seven jumps", "viterbi", 3.5, 5,
                  lambda b: b.composed("jumps", b.samples // 2, 7)),
    "weak": Race("a walk at −22 dB", "viterbi", 2, 4, weak),
    "weak-auto": Race("the same, no `--block`", "viterbi", 1.5, 3, weak, block=0),
    "noise": Race("noise alone", "viterbi", 1, 3, noise, tones=0),
    "noise-auto": Race("the same, no `--block`", "viterbi", 1.5, 3, noise, block=0, tones=0),
    "strongest": Race("the strongest of 24 equal lines", "viterbi", 2, 4, Bench.lines),
    "lines": Race("all 24, `--tones all`; the peer follows one", "viterbi", 0.4, 1, Bench.lines,
                  CALIBRATED + " --tones all", tones=24),
    "channels": Race("128 channels of float32", "channels", 0.5, 1, Bench.channels, CALIBRATED + ALL, tones=128),
    "channels-gzip": Race("the same as int16 in gzip chunks", "channels", 1, 2, lambda b: b.channels("packed"),
                          CALIBRATED + ALL, tones=128),
    "log": Race("`scan --taus octave` of a log of 4 million readings", "allan", 1, 2, Bench.log, OCTAVES, block=0,
                command="scan"),
    "channels-paper": Race("paper: 128 channels of float32", "channels", 1, 2, Bench.channels, PAPER + ALL,
                           tones=128),
    "peaks": Race("paper: a clean walk", "peaks", 3.5, 5, Bench.walk, PAPER),
    "chunked": Race("paper: the same in plain chunks", "peaks", 3, 4.5, lambda b: b.walk("chunked"), PAPER),
    "gzip": Race("paper: the same in shuffle + gzip chunks", "peaks", 2.5, 4, lambda b: b.walk("gzip"), PAPER),
    "spectra": Race("paper: spectra stored and synced", "spectra", 1.3, 2, Bench.walk, "--method paper"),
    "band": Race("paper: `--band` of 1% of real float64", "band", 4, 10, real, PAPER + " --band 245:255", 100 * N),
    "files": Race("paper: files of 1 MiB", "peaks", 2, 4, Bench.archive, PAPER),
}


def against_peer(b: Bench, races: list[Race]) -> None:
    heading("Our job", "Peer's job", "Ours", "Peer", "Ratio", "Our memory", "At least", "Aim")
    for race in races:
        us, them = b.medians(*race.jobs(b))
        ratio = them.seconds / us.seconds
        row(race.title, f"`{race.peer}`", f"{us.seconds:.2f} s", f"{them.seconds:.2f} s",
            f"**{ratio:.{1 if ratio >= 1 else 2}f}×**" + short_unless(ratio >= race.least), f"{us.mebibytes:.0f} MiB",
            f"{race.least:g}×", f"{race.aim:g}×")


def tenfold(b: Bench, what: str, small: Job, large: Job) -> None:
    before, after = b.medians(small, large)
    growth = after.seconds / before.seconds
    row(f"Ten times the {what}", f"{growth:.1f}× the time, {after.mebibytes:.0f} MiB"
        + short_unless(growth <= 11 and after.mebibytes <= MOST_MEBIBYTES), f"at most 11×, {MOST_MEBIBYTES} MiB")


def rerun(b: Bench, what: str, path: Path, flags: str, tones: int = 1) -> None:
    first, again = b.medians(b.ours(path, flags, tones=tones), b.rerun(path, flags))
    share = again.seconds / first.seconds
    row(f"Unchanged rerun against the first run, {what}",
        f"{share:.2f}, in {again.seconds:.2f} s" + short_unless(share <= 0.25), "at most 0.25")


def scaling_of_method(b: Bench, rows: list[str], method: str, flags: str) -> None:
    if "cores" in rows:
        one, two = b.medians(b.ours(b.walk(), flags, cores=1), b.ours(b.walk(), flags, cores=2))
        gain = one.seconds / two.seconds
        row(f"Two cores against one, {method}", f"{gain:.2f}×" + short_unless(gain >= 1.7), "at least 1.7×")
    if "large" in rows:
        tenfold(b, f"samples, {method}", b.ours(b.walk(), flags), b.ours(b.recording("large", 10 * b.samples), flags))
    if "tiny" in rows:
        tiny, = b.medians(b.ours(b.recording("tiny", 16 * N), f"--method {method}"))
        row(f"16 blocks, start-up included, {method}",
            f"{1000 * tiny.seconds:.0f} ms" + short_unless(tiny.seconds < 0.1), "under 100 ms")
    if "rerun" in rows:
        rerun(b, method, b.walk(), f"--method {method}")
    if "rerun-channels" in rows:
        rerun(b, f"128 channels, {method}", b.channels(), f"--method {method}" + ALL, 128)


def scaling(b: Bench, rows: list[str]) -> None:
    def channels(path: Path, count: int) -> Job:
        return b.ours(path, CALIBRATED + ALL, tones=count)

    def lines(count: int) -> Job:
        return b.ours(b.lines(count), CALIBRATED + " --tones all", tones=count)

    def log(times: float) -> Job:
        return b.ours(b.log(times), OCTAVES, block=0, command="scan")

    heading("Measure", "Result", "Target")
    scaling_of_method(b, rows, "paper", PAPER)
    scaling_of_method(b, rows, "calibrated", CALIBRATED)
    if "long-channels" in rows:
        tenfold(b, "samples in 128 channels", channels(b.channels(), 128), channels(b.channels(times=10), 128))
    if "many-channels" in rows:
        samples = max(16 * N, b.samples // 8192)
        tenfold(b, "channels, from 400 to 4,000",
                *(channels(b.composed("channels", samples, count), count) for count in (400, 4000)))
    if "many-lines" in rows:
        tenfold(b, "lines, from 3 to 30", lines(3), lines(30))
    if "long-log" in rows:
        tenfold(b, "readings, from one million to ten", log(0.25), log(2.5))


def block_lengths(b: Bench) -> None:
    def beside(us: Cost, them: Cost) -> list[str]:
        return [f"{us.seconds:.3f} s", f"{them.seconds:.3f} s", f"{them.seconds / us.seconds:.1f}×"]

    heading("N", "Paper", "Peer's `peaks`", "Ratio", "Calibrated", "Peer's `viterbi`", "Ratio", "Our memory")
    for n in 1000, 1021, 65536:
        path = b.recording(f"length{n}", b.samples, block=n)
        paper, peaks, calibrated, viterbi = b.medians(b.ours(path, PAPER, n), b.peer("peaks", path, block=n),
                                                      b.ours(path, CALIBRATED, n), b.peer("viterbi", path, block=n))
        row(str(n), *beside(paper, peaks), *beside(calibrated, viterbi),
            f"{max(paper.mebibytes, calibrated.mebibytes):.0f} MiB")


SCALING_ROWS = ["cores", "large", "tiny", "rerun", "rerun-channels", "long-channels", "many-channels", "many-lines",
                "long-log"]


def main() -> None:
    every_row = [*RACES, *SCALING_ROWS, "lengths"]
    parser = argparse.ArgumentParser(description="Time tonewalk beside h5py, scipy and numba.")
    parser.add_argument("--rows", nargs="+", choices=every_row, default=every_row, help="default: all")
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--mebibytes", type=int, default=1024, help="size of a recording")
    parser.add_argument("--files", type=int, default=2000, help="number of small files")
    parser.add_argument("--tonewalk", default=HERE.parent.parent / "bin" / "tonewalk")
    parser.add_argument("--directory", type=Path, default=HERE.parent.parent / "build",
                        help="where the recordings are made, and deleted at the end; it should be on a real disk")
    parser.add_argument("--keep", action="store_true", help="leave the recordings there, and use those already made")
    options = parser.parse_args()
    options.directory.mkdir(parents=True, exist_ok=True)
    print(f"{options.mebibytes} MiB, {len(os.sched_getaffinity(0))} cores, median of {options.repeats}, warm cache.")
    with tempfile.TemporaryDirectory(prefix="bench-", dir=options.directory) as temporary:
        directory = options.directory / f"bench-{options.mebibytes}" if options.keep else Path(temporary)
        directory.mkdir(exist_ok=True)
        b = Bench(options, directory)
        if races := [race for name, race in RACES.items() if name in options.rows]:
            against_peer(b, races)
        if set(options.rows) & set(SCALING_ROWS):
            scaling(b, options.rows)
        if "lengths" in options.rows:
            block_lengths(b)


if __name__ == "__main__":
    main()
