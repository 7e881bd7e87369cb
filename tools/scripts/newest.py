"""Usage: newest.py DIRECTORY

Writes a tone at 123 Hz in the layouts that only a current libhdf5 reads.
"""

import os
import sys

import h5py
import numpy as np

COUNT, RATE = 16000, 1000


def create(name: str) -> h5py.File:
    file = h5py.File(name, "w", libver="latest")
    file.attrs["sample_rate"] = RATE
    return file


def main() -> None:
    if h5py.version.hdf5_version_tuple[0] < 2:
        sys.exit(f"this h5py is built on HDF5 {h5py.version.hdf5_version}, and 2 is needed")
    os.chdir(sys.argv[1])
    random = np.random.default_rng(7)
    tone = np.cos(2 * np.pi * 123 / RATE * np.arange(COUNT)) + random.normal(0, 0.1, COUNT)
    with create("gzip.h5") as file:
        file.create_dataset("x", data=tone, compression="gzip")
    with create("two.h5") as file:
        file.create_dataset("x", data=tone, compression="gzip")
        file["monitor"] = random.normal(size=COUNT)
    with create("swmr.h5") as file:
        growing = file.create_dataset("x", (0,), "f8", maxshape=(None,), compression="gzip")
        file.swmr_mode = True
        growing.resize((COUNT,))
        growing[:] = tone
    with create("source.h5") as file:
        file["x"] = tone
    with create("virtual.h5") as file:
        layout, source = h5py.VirtualLayout((COUNT,), "f8"), h5py.VirtualSource("source.h5", "x", (COUNT,))
        for half in slice(COUNT // 2), slice(COUNT // 2, None):
            layout[half] = source[half]
        file.create_virtual_dataset("x", layout)


if __name__ == "__main__":
    main()
