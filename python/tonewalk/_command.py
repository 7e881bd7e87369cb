"""Finding and running the tonewalk command."""
from __future__ import annotations

import json
import os
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Sequence


class Error(Exception):
    """tonewalk could not do what was asked. `results` holds what it finished all the same."""

    results: Sequence[Any] = ()


class UsageError(Error, ValueError):
    """An option or an argument is wrong."""


class BusyError(Error):
    """Another program, or this one, has the file open."""


_ERROR_OF_STATUS = {2: UsageError, 3: BusyError}


def executable() -> str:
    """Return the command that TONEWALK_COMMAND names, the one that came with this package, or the one on PATH."""
    chosen = os.environ.get("TONEWALK_COMMAND")
    if chosen:
        return chosen
    # A notebook's kernel often runs without its environment's bin on PATH.
    home = Path(__file__).resolve().parent.parent
    prefixes = [home]  # pip install --target
    if home.name == "python":  # a clone
        prefixes.append(home.parent)
    elif home.name in ("site-packages", "dist-packages"):  # PREFIX/lib/python3.N/site-packages
        prefixes.append(home.parent.parent.parent)
    for candidate in [*(str(prefix / "bin" / "tonewalk") for prefix in prefixes), "tonewalk"]:
        if found := shutil.which(candidate):
            return found
    raise Error("the tonewalk command is not installed; install tonewalk's wheel, or set TONEWALK_COMMAND to its path")


@dataclass
class Answer:
    """What one run of the command printed."""

    status: int
    objects: list[dict[str, Any]]
    failures: list[dict[str, Any]]  # each with `file` and `error`
    remarks: list[str]  # the lines of stderr

    def error(self) -> Error:
        """Return the exception for a status other than 0."""
        messages = [failure["error"] for failure in self.failures] or self.remarks
        message = "\n".join(messages) or f"the tonewalk command ended with status {self.status}"
        return _ERROR_OF_STATUS.get(self.status, Error)(message)


def run(command: str, flags: Sequence[str], paths: Sequence[str], *, prints_json: bool = True) -> Answer:
    """Run `tonewalk COMMAND --json`. An interrupt stops it, and is raised once it has put its files in order."""
    program = executable()
    try:
        # In a session of its own it gets one signal, ours. A second one, from the terminal, would kill it outright.
        process = subprocess.Popen(
            [program, command, *["--json"] * prints_json, *flags, "--", *paths], start_new_session=True,
            stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
    except OSError as cause:
        raise Error(f"cannot run {program}: {cause.strerror}") from None
    with process:
        try:
            output, remarks = process.communicate()
        except BaseException:
            process.terminate()
            process.communicate()
            raise
    printed = [json.loads(line) for line in output.splitlines(keepends=True) if prints_json and line.endswith(b"\n")]
    return Answer(
        process.returncode,
        objects=[line for line in printed if "error" not in line],
        failures=[line for line in printed if "error" in line],
        remarks=[line.removeprefix("tonewalk: ") for line in remarks.decode(errors="replace").splitlines()])
