"""Write one record in every ordinary way of storing it.

usage: forms.py DIRECTORY

The record is a walking tone at 1000 Hz sample rate, in whole numbers that every
type holds exactly. DIRECTORY gets the files, the samples as reference.c128,
and forms.json, which gives each form's files and the query that reads it.
"""
# mypy: allow-untyped-defs
import json
import os
import struct
import subprocess
import sys

import h5py
import numpy as np

RATE, BLOCK, BLOCKS = 1000.0, 128, 80
rng = np.random.default_rng(5)
frequency = np.repeat(20 + np.cumsum(rng.normal(size=BLOCKS)), BLOCK - 1) / BLOCK
noise = rng.normal(size=(len(frequency), 2)) @ [1, 1j]
X = np.round(30 * np.exp(2j * np.pi * np.cumsum(frequency)) + 8 * noise)
N = len(X)
PAIRS = np.stack([X.real, X.imag], -1)
FORMS: list[dict[str, object]] = []


def form(name, files=None, options=None, **query):
    """Open the file of a new form."""
    files = files or [name + ".h5"]
    FORMS.append({"name": name, "files": files, "query": query})
    return h5py.File(files[0], "w", **(options or {}))


def put(group, data=X.astype("c8"), name="iq", attrs={"sample_rate": RATE}, **options):
    dataset = group.create_dataset(name, data=data, **options)
    dataset.attrs.update(attrs)
    return dataset


def compound(re, im, kind, offset=0, fields=None):
    table = np.zeros(N, fields or [(re, kind), (im, kind)])
    table[re], table[im] = X.real + offset, X.imag + offset
    return table


def among(shape, index):
    """The record at an index of an array that is otherwise noise."""
    array = rng.integers(-99, 99, shape).astype("c8")
    array[index] = X
    return array


def types():
    for kind in "<c8", ">c8", "<c16", ">c16":
        with form("complex_" + np.dtype(kind).str.replace("<", "l").replace(">", "b")) as f:
            put(f, X.astype(kind))
    for i, (re, im, kind) in enumerate([
        ("re", "im", "<f2"), ("Re", "Im", ">f2"), ("real", "imag", "<i2"), ("REAL", "IMAGINARY", ">i2"),
        ("I", "Q", "i1"), ("x", "y", "<f8"), ("r", "i", "<i4"), ("i", "q", ">i4"), ("ch1_re", "ch1_im", "<i8"),
        ("Real", "Imag", ">i8"), ("r", "i", "longdouble"),
    ]):
        with form(f"members_{i}_{re}_{im}") as f:
            put(f, compound(re, im, kind))
    for kind in "u1", "<u2", ">u2", "<u4":
        with form("offset_" + np.dtype(kind).str[1:] + "_be" * (kind[0] == ">")) as f:
            put(f, compound("I", "Q", kind, 2 ** (8 * np.dtype(kind).itemsize - 1)))
    for name, fields in {
        "reversed": [("imag", "f4"), ("real", "f4")],
        "mixed": [("real", ">i2"), ("imag", "<f8")],
        "padded": np.dtype([("flag", "u1"), ("real", "f4"), ("imag", "f4")], align=True),
    }.items():
        with form(name) as f:
            put(f, compound("real", "imag", None, fields=fields))
    with form("beside_text") as f:
        table = compound("r", "i", None, fields=[("note", h5py.string_dtype()), ("r", "f4"), ("i", "f4")])
        table["note"] = "ok"
        put(f, table, chunks=(999,), compression="gzip")
    for name, channels, query in ("itu", 1, {}), ("itu_two", 2, {"field": "Channel_2"}):
        with form(name, **query) as f:
            part = [("Real", "<i2"), ("Imag", "<i2")]
            table = np.zeros(N, [(f"Channel_{i + 1}", part) for i in range(channels)] + [("BitField", "u2")])
            table[f"Channel_{channels}"] = compound("Real", "Imag", "<i2")
            put(f, table, attrs={"Sampling frequency (Hz)": RATE})
    with form("array_type") as f:
        dataset = f.create_dataset("iq", (N,), "2f4")
        dataset[...], dataset.attrs["fs"] = PAIRS, RATE


def shapes():
    for name, data, query, options in [
        ("column", X[:, None], {}, {}),
        ("row", X[None], {}, {}),
        ("pairs", PAIRS.astype("i2"), {}, {}),
        ("pairs_chunked", PAIRS.astype("f4"), {}, {"chunks": (700, 2), "compression": "gzip"}),
        ("pairs_parted", PAIRS.astype("f4"), {}, {"chunks": (700, 1)}),
        ("pairs_of_channels", among((3, N), 1).view("f4").reshape(3, N, 2), {"channel": "1"}, {}),
        ("interleaved", PAIRS.ravel().astype("i1"), {"interleaved": True}, {}),
        ("interleaved_even", PAIRS.ravel(), {"interleaved": True}, {"chunks": (500,)}),
        ("interleaved_odd", PAIRS.ravel(), {"interleaved": True}, {"chunks": (501,)}),
        ("interleaved_column", PAIRS.reshape(-1, 1), {"interleaved": True}, {}),
        ("two_rows", PAIRS.T, {"channel": "0+1"}, {}),
        ("channels_last", among((N, 5), np.s_[:, 3]), {"channel": "3"}, {}),
        ("channels_first", among((5, N), 3), {"channel": "3"}, {"chunks": (2, 333), "compression": "lzf"}),
        ("cube", among((N, 3, 7), np.s_[:, 0, 6]), {"slice": ":,0,6"}, {"chunks": (256, 2, 4), "compression": "gzip"}),
        ("cube_middle", among((2, N, 3), np.s_[1, :, 2]), {"slice": "-1,...,2"}, {}),
        ("window", among(N + 700, np.s_[500:-200]), {"start": 0.5, "end": 0.5 + N / RATE}, {"chunks": (300,)}),
    ]:
        with form(name, **query) as f:
            put(f, data, **options)
    with form("stepped", slice="1::3") as f:
        put(f, among(3 * N, np.s_[1::3]), attrs={"fs": 3 * RATE}, chunks=(100,))
    with form("two_datasets", datasets=["/demod/x"], imag="y") as f:
        put(f, X.real, "demod/x")
        put(f, X.imag.astype("i2"), "demod/y")


def pipeline(group, *steps):
    creation = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
    creation.set_chunk((1500,))
    for step in steps:
        getattr(creation, "set_" + step)()
    return put(group, dcpl=creation)


def zstd(data):
    return subprocess.run(["zstd", "-c"], input=data, capture_output=True, check=True).stdout


def precompressed(group, compress, **options):
    """Filter the chunks here, as a plugin that Debian lacks would."""
    dataset = put(group, None, shape=(N,), dtype="c8", chunks=(2003,), allow_unknown_filter=True, **options)
    for at in range(0, N, 2003):
        dataset.id.write_direct_chunk((at,), *compress(np.resize(X[at:], 2003).astype("c8"), at))


def bitshuffle_zstd(chunk, _):
    out, whole = struct.pack(">QI", chunk.nbytes, 512 * 8), len(chunk) // 8 * 8
    for at in range(0, whole, 512):
        bits = np.unpackbits(chunk[at:min(at + 512, whole)].view("u1").reshape(-1, 8), axis=1, bitorder="little")
        block = zstd(np.packbits(bits.T, axis=1, bitorder="little").tobytes())
        out += struct.pack(">I", len(block)) + block
    return out + chunk[whole:].tobytes(), 0


def filters():
    for steps in [("deflate",), ("shuffle", "deflate"), ("shuffle", "deflate", "fletcher32"), ("fletcher32", "deflate"),
                  ("fletcher32", "shuffle", "deflate"), ("deflate", "shuffle"), ("deflate", "fletcher32", "shuffle")]:
        with form("_".join(steps)) as f:
            pipeline(f, *steps)
    for name, compression, values in [
        ("lzf", "lzf", None), ("lz4", 32004, (4096,)), ("bzip2", 307, (9,)), ("blosc", 32001, (0, 0, 0, 0, 5, 1, 1)),
        ("bitshuffle", 32008, (0, 0)), ("bitshuffle_lz4", 32008, (0, 2)), ("bitshuffle_blocks", 32008, (64, 2)),
    ]:
        with form(name) as f:
            put(f, chunks=(2003,), compression=compression, compression_opts=values)
    with form("szip") as f:
        put(f, PAIRS.astype("i2"), compression="szip", chunks=(999, 2))
    with form("scaleoffset") as f:
        put(f, PAIRS.astype("i4"), scaleoffset=0)
    with form("zstd") as f:
        precompressed(f, lambda chunk, _: (zstd(chunk.tobytes()), 0), compression=32015)
    with form("bitshuffle_zstd") as f:
        precompressed(f, bitshuffle_zstd, compression=32008, compression_opts=(512, 3))
    with form("filter_skipped") as f:
        precompressed(f, lambda chunk, at: (chunk.tobytes(), 1) if at % 2 else (zstd(chunk.tobytes()), 0),
                      compression=32015)


def storage():
    with form("compact") as f:
        creation = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
        creation.set_layout(h5py.h5d.COMPACT)
        put(f, compound("r", "i", "i2"), dcpl=creation)
    with form("user_block", options={"userblock_size": 512}) as f:
        put(f)
    with form("user_block_chunked", options={"userblock_size": 1024}) as f:
        put(f, chunks=(777,))
    with form("latest", options={"libver": "latest"}, channel="1") as f:
        put(f, among((2, N), 1), maxshape=(2, None), chunks=(1, 500), compression="gzip")
    with form("external") as f:
        put(f, external=[("first.raw", 16, 8004), ("second.raw", 0, h5py.h5f.UNLIMITED)])
    with form("virtual") as f:
        layout = h5py.VirtualLayout((N,), "c8")
        for i, part in enumerate([np.s_[:4000], np.s_[4000:]]):
            with h5py.File(f"source{i}.h5", "w") as source:
                layout[part] = h5py.VirtualSource(put(source, X[part], compression="gzip"))
        f.create_virtual_dataset("iq", layout).attrs["sample_rate"] = RATE
    for compression in "lzf", 307, 32001, 32004, 32008:  # libhdf5 reads these itself, with our decoders
        with form(f"virtual_{compression}") as f, h5py.File(f"source_{compression}.h5", "w") as source:
            layout = h5py.VirtualLayout((N,), "c8")
            layout[:] = h5py.VirtualSource(put(source, chunks=(2003,), compression=compression))
            f.create_virtual_dataset("iq", layout).attrs["sample_rate"] = RATE
    with form("soft_link", datasets=["alias"]) as f:
        put(f, name="raw/iq", attrs={}).parent.attrs["fs"] = RATE
        f["alias"] = h5py.SoftLink("raw/iq")
    with form("external_link") as f:
        f["far"] = h5py.ExternalLink("soft_link.h5", "/raw/iq")
    with form("broken_links") as f:
        f["again"], f["alias"] = put(f), h5py.SoftLink("/iq")
        f["dangling"], f["circle"], f["up"] = h5py.SoftLink("/gone"), h5py.SoftLink("/circle"), f
        f["lost"], f["self"] = h5py.ExternalLink("gone.h5", "/x"), h5py.ExternalLink("broken_links.h5", "/")
    with form("odd_name", datasets=["/測定 1/a:b [0]*"]) as f:
        put(f, name="測定 1/a:b [0]*")
        put(f, X[::-1], name="測定 1/a:b 0")


def company():
    for name, attrs in [("text", {"Sample Rate": "1 kHz"}), ("bytes", {"FS": np.bytes_("1000")}),
                        ("array", {"sampling_rate": [1000]}), ("interval", {"dt": np.float32(1e-3)})]:
        with form("rate_" + name) as f:
            put(f, attrs=attrs)
    with form("time_scale") as f:
        f["when"] = np.arange(N) + 5
        f["when"].attrs["units"] = "milliseconds since 2020-01-01"
        f["when"].make_scale()
        put(f, attrs={}).dims[0].attach_scale(f["when"])
    with form("clutter") as f:
        put(f, name="run/iq", attrs={})
        f["run/time"], f["run/quality_mask"], f["window"] = np.arange(N) / RATE, np.ones(N, "u1"), np.hanning(256)
        f["truth/frequency"], f["gain"], f["label"] = frequency, 3, ["a"] * 500
    names = [f"part{i}.h5" for i in range(12)]
    form("concatenated", names).close()
    for i, part in enumerate(np.array_split(X, len(names))):
        with h5py.File(names[i], "w") as f:
            put(f, part.astype("c8" if i % 2 else "c16"), compression="gzip" if i % 3 else None)


def digital_rf():
    FORMS.append({"name": "digital_rf", "files": ["channel"], "query": {}})
    os.makedirs("channel/2020-01-01T00-00-00")
    h5py.File("channel/drf_properties.h5", "w").close()
    attrs = {"sample_rate_numerator": 3000, "sample_rate_denominator": 3, "num_subchannels": 1}
    for second in range(0, N // 1000 + 1):
        with h5py.File(f"channel/2020-01-01T00-00-00/rf@{995 + second}.000.h5", "w") as f:
            put(f, compound("r", "i", "i2")[1000 * second:][:1000, None], "rf_data", attrs)
            f["rf_data_index"] = np.array([[1000 * (995 + second), 0]], "u8")


os.chdir(sys.argv[1])
X.tofile("reference.c128")
for write in types, shapes, filters, storage, company, digital_rf:
    write()
with open("forms.json", "w") as manifest:
    json.dump(FORMS, manifest)
