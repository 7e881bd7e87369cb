"""Usage: carry.py ENVIRONMENT TREE

Copies the libraries that TREE/bin/tonewalk loads from a conda environment to
TREE/libexec/tonewalk, points the program at them, and prints their licences.
"""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

# Not under lib, which "pip install --target" leaves out.
PLACE = "libexec/tonewalk"


def loaded(program: Path, environment: Path) -> list[Path]:
    """Return the libraries of the environment that the program loads, under the names that it asks for."""
    listing = subprocess.check_output(["ldd", program], text=True, env={"PATH": "/usr/bin:/bin"})
    paths = [Path(path) for path in re.findall(r"=> (/.*) \(0x", listing)]
    return [path for path in paths if path.resolve().is_relative_to(environment)]


def print_licences(libraries: list[Path], environment: Path) -> None:
    """Print the licence files of each package that one of the libraries belongs to."""
    files = {str(path.resolve().relative_to(environment)) for path in libraries}
    for record in sorted(environment.glob("conda-meta/*.json")):
        package = json.loads(record.read_text())
        if files.isdisjoint(package["files"]):
            continue
        cached = Path(package["link"]["source"])
        texts = sorted(path for path in cached.glob("info/licenses/**/*") if path.is_file())
        if not texts:
            sys.exit(f"{package['name']} has no licence file in {cached}; delete {environment} to fetch it again")
        for text in texts:
            print(f"\n---- {package['name']} {package['version']}: {text.name} ----\n")
            print(text.read_text(errors="replace"))


def main() -> None:
    environment, tree = (Path(name).resolve() for name in sys.argv[1:])
    program = tree / "bin/tonewalk"
    libraries = loaded(program, environment)
    (tree / PLACE).mkdir(parents=True)
    for library in libraries:  # which find each other beside themselves
        shutil.copyfile(library, tree / PLACE / library.name)
    # An RPATH, unlike a RUNPATH, wins over the LD_LIBRARY_PATH of a cluster's modules.
    patchelf = environment / "bin/patchelf"
    subprocess.check_call([patchelf, "--force-rpath", "--set-rpath", f"$ORIGIN/../{PLACE}", program])
    if stray := loaded(program, environment):
        sys.exit(f"{program} still loads {stray[0]}")
    print_licences(libraries, environment)


if __name__ == "__main__":
    main()
