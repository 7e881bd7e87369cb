"""Copies DIRECTORY/plain.h5 with each of the usual filters, for test-install.sh."""
import os
import sys

import h5py

FILTERS = {"gzip": ("gzip", 4), "lzf": ("lzf", None), "bzip2": (307, (9,)), "blosc": (32001, (0, 0, 0, 0, 5, 1, 1))}
ZFP = 32013

os.chdir(sys.argv[1])
with h5py.File("plain.h5") as plain:
    samples, attributes = plain["iq"][()], dict(plain["iq"].attrs)

for name, (compression, settings) in FILTERS.items():
    with h5py.File(f"{name}.h5", "w") as file, h5py.File(f"virtual_{name}.h5", "w") as virtual:
        # Doubled precision leaves zero bytes to squeeze out: a chunk that does not shrink would be stored as it is.
        dataset = file.create_dataset("iq", data=samples.astype("c16"), shuffle=name != "blosc",
                                      compression=compression, compression_opts=settings)
        assert dataset.id.get_storage_size() < dataset.nbytes, name
        layout = h5py.VirtualLayout(dataset.shape, dataset.dtype)
        layout[:] = h5py.VirtualSource(dataset)
        for copy in dataset, virtual.create_virtual_dataset("iq", layout):
            copy.attrs.update(attributes)

with h5py.File("../unknown.h5", "w") as file:
    file.create_dataset("iq", (4096,), "f8", compression=ZFP, allow_unknown_filter=True)
