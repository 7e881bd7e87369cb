"""Prints, as JSON lines, chunks that c-blosc and libbz2 compressed through PyTables, beside their plain bytes."""
import base64
import itertools
import json
import sys

import h5py
import numpy as np
import tables

random = np.random.default_rng(1)
noise = random.integers(0, 256, 20_000, dtype="u1")
CONTENTS = {
    "tone": (1000 * np.cos(0.01 * np.arange(150_001)) + random.standard_normal(150_001)).astype("i2"),
    "complex": np.exp(0.25j * np.pi * (np.arange(40_000) % 8)),
    "wide": np.arange(3000).astype("S24"),  # too wide to be split
    "far repeats": np.concatenate([noise % 4, noise, noise, 0 * noise]),
    "noise": noise,
    "short": np.zeros(50, "f4"),
}
CODECS = ["blosc:" + codec for codec in ("blosclz", "lz4", "lz4hc", "snappy", "zlib", "zstd")]
SETTINGS = [*itertools.product(CODECS, ("plain", "bytes", "bits"), (1, 9)), ("bzip2", "plain", 9)]

names = {}
with tables.open_file(sys.argv[1], "w") as file:
    for (codec, shuffle, level), content in itertools.product(SETTINGS, CONTENTS):
        filters = tables.Filters(level, codec, shuffle=shuffle == "bytes", bitshuffle=shuffle == "bits")
        values, name = CONTENTS[content], f"x{len(names)}"
        file.create_carray("/", name, obj=values, filters=filters, chunkshape=values.shape)
        names[name] = f"{codec}, level {level}, {shuffle}", content

print(json.dumps({name: base64.b64encode(values.tobytes()).decode() for name, values in CONTENTS.items()}))
with h5py.File(sys.argv[1]) as file:
    for name, (settings, content) in names.items():
        skipped, stored = file[name].id.read_direct_chunk((0,))
        print(json.dumps({"Settings": settings, "Content": content, "Skipped": skipped,
                          "ID": file[name].id.get_create_plist().get_filter(0)[0],
                          "Stored": base64.b64encode(stored).decode()}))
