"""Copies DIRECTORY/plain.h5 with each of the usual filters, also behind a virtual dataset, for test-install.sh."""
import os
import sys

import h5py

FILTERS = {"gzip": ("gzip", 4), "lzf": ("lzf", None), "bzip2": (307, (9,)), "blosc": (32001, (0, 0, 0, 0, 5, 1, 1))}
ZFP = 32013

os.chdir(sys.argv[1])
with h5py.File("plain.h5") as plain:
    samples, attributes = plain["iq"][()], dict(plain["iq"].attrs)


def compressed(file: h5py.File, name: str) -> h5py.Dataset:
    # Doubled precision leaves zero bytes to squeeze out: a chunk that does not shrink would be stored as it is.
    compression, settings = FILTERS[name]
    dataset = file.create_dataset("iq", data=samples.astype("c16"), shuffle=name != "blosc",
                                  compression=compression, compression_opts=settings)
    assert dataset.id.get_storage_size() < dataset.nbytes, name
    dataset.attrs.update(attributes)
    return dataset


for name in FILTERS:
    with h5py.File(f"{name}.h5", "w") as file:
        compressed(file, name)
    with h5py.File(f"../{name}.h5", "w") as source, h5py.File(f"virtual_{name}.h5", "w") as file:
        layout = h5py.VirtualLayout(samples.shape, "c16")
        layout[:] = h5py.VirtualSource(compressed(source, name))
        file.create_virtual_dataset("iq", layout).attrs.update(attributes)

with h5py.File("../unknown.h5", "w") as file:
    file.create_dataset("iq", (4096,), "f8", compression=ZFP, allow_unknown_filter=True)
