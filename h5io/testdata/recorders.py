"""Write one record as loggers, clocks and data frames save it.

usage: recorders.py DIRECTORY

Each file is written by the library that its users have. DIRECTORY also gets
recorders.json, which gives each case's files, its query, and what must come of
it; and for each case the samples, with NaN in the gaps, as NAME.f8.
"""
import json
import os
import sys
import warnings
from typing import Any

import h5py
import netCDF4
import numpy as np
import pandas as pd
import tables
import xarray as xr

N, EPOCH = 4096, 1_709_251_200  # 2024-03-01
rng = np.random.default_rng(3)
X = rng.normal(size=N).astype("f4")
OTHER = rng.normal(size=N).astype("f4")
COUNT = np.arange(N)
T = COUNT / 1000
LOST = np.zeros(N, int)
LOST[rng.choice(COUNT[50:-50], 30, replace=False)] = rng.integers(1, 12, 30)
SLOTS = COUNT + LOST.cumsum()
GAPPED = np.full(SLOTS[-1] + 1, np.nan)
GAPPED[SLOTS] = X
DROPOUTS: dict[str, Any] = {"samples": GAPPED, "note": "30 gaps"}
CASES: list[dict[str, Any]] = []


def dates(millis: Any) -> Any:
    return np.datetime64(EPOCH, "s") + millis.astype("m8[ms]")


def case(name: str, files: Any = None, samples: Any = X, rate: float = 1000, **want: Any) -> str:
    """Note what a file must give, and return its name. The rest of want is the query."""
    np.asarray(samples, "c16" if np.iscomplexobj(samples) else "f8").tofile(name + ".f8")
    known = {key: want.pop(key) for key in ("start", "note", "error", "units") if key in want}
    files = files or [name + ".h5"]
    CASES.append({"name": name, "files": files, "rate": rate, **known, "query": want})
    return str(files[0])


def write(path: str, content: dict[str, Any]) -> None:
    """Write datasets, and attributes that are named as in 'volts@fs'."""
    with h5py.File(path, "w") as file:
        for name, value in content.items():
            owner, _, key = name.partition("@")
            if key:
                file[owner or "/"].attrs[key] = value
            else:
                file[name] = value


def frames() -> None:
    dated = pd.DatetimeIndex(dates(COUNT))
    mixed = {"n": COUNT % 7, "amps": OTHER, "volts": X, "wide": T[::-1], "state": "on", "ok": X > 0}
    for form, options in ("fixed", {}), ("table", {}), ("table", {"data_columns": True, "complevel": 3}):
        def save(frame: Any, name: str, **want: Any) -> None:
            path = case(f"pandas_{form}{len(options)}_{name}", **want)
            frame.to_hdf(path, key="df", format=form, index=name != "complex", **options)

        save(pd.DataFrame({"volts": X}, dated), "dated", start=EPOCH)
        save(pd.DataFrame({"volts": X}, dated.tz_localize("Asia/Tokyo")), "zoned", start=EPOCH - 9 * 3600)
        save(pd.DataFrame({"volts": X}, pd.to_timedelta(COUNT * 50, "ns")), "durations", rate=2e7)
        save(pd.DataFrame({"volts": X}, dated[0] + pd.to_timedelta(SLOTS * 50, "ns")), "fast", rate=2e7, **DROPOUTS)
        save(pd.DataFrame({"time": T, "volts": X}, dtype="f4"), "pair", note="taken as seconds")
        save(pd.DataFrame({"volts": X, "t_ms": SLOTS}), "column", **DROPOUTS)
        save(pd.DataFrame({"logged": dated, "volts": X}), "typed", start=EPOCH)
        save(pd.DataFrame({"volts": X}, pd.Index(COUNT, name="time (ms)")), "named_index")
        save(pd.DataFrame({"volts": GAPPED}).dropna(), "dropna", rate=0, **DROPOUTS)
        save(pd.Series(X, dated, name="volts"), "series", datasets=["df"])
        save(pd.DataFrame(mixed, dated), "picked", field="volts")
        save(pd.DataFrame(mixed, dated), "by_channel", channel="volts", datasets=["/df"])
        save(pd.DataFrame(mixed, dated), "unpicked", error="volts")
        save(pd.DataFrame({"a": OTHER, "b": X}, dated), "two", error="has the fields a, b; pick one with --field")
        save(pd.DataFrame({"é": OTHER, "Δf (Hz)": X}, dated), "unicode", field="Δf (Hz)", units="Hz")
        save(pd.DataFrame({"I": X, "Q": OTHER}, dated), "iq", samples=X + 1j * OTHER)
        save(pd.DataFrame({"x": X, "y": OTHER}, dated), "directions", error="has the fields x, y")
        save(pd.DataFrame({"R": OTHER, "I": X}, dated), "current", field="I")
        if not options:  # pandas cannot index a column of that name
            save(pd.DataFrame({"volts": X}, dated).reset_index(), "reset", start=EPOCH)
        save(pd.DataFrame({"z": X + 1j * OTHER}, dated), "complex", samples=X + 1j * OTHER)
    pd.DataFrame(np.c_[OTHER, X], dated).to_hdf(case("pandas_numbered", field="1"), key="a/b", format="table")
    frame = pd.DataFrame({"time": dates(SLOTS).astype(str), "volts": X})
    frame.to_hdf(case("pandas_text_times", start=EPOCH, **DROPOUTS), key="df", format="table")
    frame = pd.DataFrame({"volts": X, "kind": pd.Categorical(COUNT % 200)}, dated)
    frame.to_hdf(case("pandas_categories", field="volts"), key="df", format="table")


def records() -> None:
    for name, column in ("float", tables.Float64Col()), ("time", tables.Time64Col()):
        with tables.open_file(case("pytables_" + name, start=EPOCH, **DROPOUTS), "w") as file:
            table = file.create_table("/", "log", {"timestamp": column, "volts": tables.Float32Col()})
            table.append(list(zip(EPOCH + SLOTS / 1000, X)))
            table.cols.timestamp.create_csindex()
    text = dates(SLOTS).astype("S23")
    for name, kind in ("fixed", "S23"), ("varying", h5py.string_dtype()):
        rows = np.array(list(zip(text, X)), [("datetime", kind), ("volts", "f4")])
        write(case("compound_text_" + name, start=EPOCH, **DROPOUTS), {"log": rows})
    rows = np.array(list(zip(EPOCH * 10**6 + COUNT * 1000, X)), [("host_time", ">u8"), ("phase_rad", "f4")])
    write(case("compound_host_time", start=EPOCH, units="rad"), {"log": rows})
    rows = np.array(list(zip(COUNT, X)), [("t", "u2"), ("v", "f4")])
    write(case("compound_units", units="V"), {"log": rows, "log@units": ["ms", "V"]})
    write(case("matrix"), {"log": np.c_[T, X], "log@columns": "time, volts"})
    write(case("matrix_time", channel="0", error="is the time axis"),
          {"log": np.c_[T, X], "log@columns": "time, volts"})
    write(case("matrix_unnamed", **DROPOUTS), {"log": np.c_[SLOTS / 1000, X]})
    write(case("matrix_rows", note="rises like a clock"), {"log": np.array([T, X])})
    write(case("matrix_wide", channel="2"), {"log": np.c_[T, OTHER, X]})
    write(case("matrix_sliced", slice="...,1"), {"log": np.c_[T, X]})
    write(case("matrix_time_last", error="its second column rises"), {"log": np.c_[X, T]})
    write(case("compound_xy", samples=X + 1j * OTHER, note="x and y are read as real and imaginary"),
          {"log": np.rec.fromarrays([X, OTHER], names="x,y"), "@fs": 1000})
    write(case("matrix_swept", rate=250), {"log": np.c_[T, X], "log@fs": 250})


def netcdf(path: str, times: Any, samples: Any = X, **attrs: Any) -> None:
    with netCDF4.Dataset(path, "w") as file:
        file.createDimension("time", None)
        axis = file.createVariable("time", times.dtype, ("time",))
        axis[:] = times
        axis.setncatts(attrs)
        file.createVariable("volts", "f4", ("time",))[:] = samples


def units() -> None:
    since = "seconds since 2024-03-01"
    netcdf(case("packed", start=EPOCH), COUNT.astype("i4"), units=since, scale_factor=1e-3)
    netcdf(case("packed_offset", start=EPOCH + 60), (COUNT - 2000).astype("i2"),
           units=since, scale_factor=np.float32(1e-3), add_offset=62.0)
    netcdf(case("netcdf_tail", samples=X[:3000], note="tail"), T[:3000], units=since)
    origins = ["2024-2-29 18:00:00.0 -6:00", "2024-03-01 00:00:00 Z", "2024-03-01 00:00 GMT",
               "2024-03-01T05:30:00+0530"]
    parts = [f"zone{i}.nc" for i in range(4)]
    for i, origin in enumerate(origins):
        netcdf(parts[i], COUNT[1024 * i:][:1024], X[1024 * i:][:1024], units="ms since " + origin)
    case("zones", parts[::-1], start=EPOCH, note="by their start times")
    netcdf(case("bad_origin", note="gives no start time"), T, units="seconds since 1.3.2024")
    array = xr.DataArray(X, {"time": dates(SLOTS).astype("M8[ns]")}, name="volts")
    array.to_netcdf(case("xarray", start=EPOCH, **DROPOUTS))
    write(case("nexus", start=EPOCH), {
        "log/value": X, "log/time": COUNT * 4, "log@NX_class": "NXlog", "log/time@units": "ms",
        "log/time@scaling_factor": 0.25, "log/time@start": "2024-03-01T01:00:00+01:00"})
    write(case("nexus_field", start=2), {
        "d/value": X, "d/time": COUNT, "d@NX_class": "NXdata", "d/time@units": "s",
        "d/time_scaling_factor": 1e-3, "d/time_offset": 2000})
    for name, times in ("snirf", T * 1e3), ("snirf_spacing", [0, 1.0]):
        write(case(name),
              {"nirs/data1/dataTimeSeries": X[:, None], "nirs/data1/time": times, "nirs/metaDataTags/TimeUnit": "ms"})
    write(case("start_and_step", start=5, note="a start and a step"), {"volts": X, "time": [5, 1e-3]})
    write(case("dt_time_unit", note="time_unit"), {"volts": X, "volts@dt": 1.0, "volts@time_unit": "ms"})
    write(case("dt_unit_dataset"), {"a/volts": X, "a/dt": 1000, "a/dt_unit": "us"})
    write(case("rate_unit_dataset"), {"volts": X, "fs": 1, "fs_units": "kHz"})
    write(case("unit_on_root"), {"a/volts": X, "a/t": T * 1e6, "@time_units": "microseconds"})
    write(case("unit_in_metadata"), {"volts": X, "time": COUNT, "metadata/TimeUnit": "ms"})
    for unit, per in ("s", 1), ("ms", 10**3), ("µs", 10**6), ("ns", 10**9):
        for kind in "f8", "i8":
            write(case(f"epoch_{per}_{kind}", rate=0.5, start=EPOCH, note=f"taken as {unit} since 1970"),
                  {"volts": X, "timestamps": ((EPOCH + 2 * COUNT) * per).astype(kind)})
    for name, attrs in ("mjd", {}), ("time", {"time@units": "MJD"}), ("t", {}):
        write(case("mjd_" + name, rate=0.1, start=EPOCH), {"volts": X, name: 60370 + COUNT / 8640, **attrs})
    write(case("seconds_of_day", start=60370), {"volts": X, "t": 60370 + T})
    write(case("iso", start=EPOCH), {"volts": X, "time": dates(COUNT).astype("S23")})
    zoned = [text.replace("T", " ") + "+02:00" for text in dates(COUNT).astype(str)]
    write(case("iso_zoned", start=EPOCH - 7200), {"volts": X, "timestamp": zoned})
    write(case("time_of_day"), {"volts": X, "time": [text[11:] for text in dates(COUNT - 2000).astype(str)]})
    write(case("text_unknown", rate=0, note="not that of ISO 8601"), {"volts": X, "time": ["03/01/24 1 PM"] * N})


def nearby() -> None:
    stated: dict[str, dict[str, Any]] = {
        "long_name": {"time@long_name": "time in milliseconds since the trigger"},
        "label": {"time@label": "Time (ms)"}, "xunits": {"volts@xunits": "ms"}, "group": {"units/time": "ms"},
        "prefix": {"@unit_time": "ms"}, "factor": {"time@units": "1e-3 s"}}
    for name, unit in stated.items():
        write(case("unit_in_" + name), {"volts": X, "time": COUNT * 1.0, **unit})
    write(case("unit_latin1"), {"volts": X, "time": T * 1e6, "time@units": np.bytes_(b"\xb5s")})
    write(case("unit_unknown", rate=0, note="no known length"), {"volts": X, "time": T, "time@units": "months"})
    write(case("unit_of_dt"), {"volts": X, "volts@dt": 1.0, "volts@xunit": "ms"})
    counted = {"volts": X, "time": SLOTS * 25.0, "time@units": "ticks"}
    write(case("ticks", **DROPOUTS), {**counted, "@fs": 1000})
    write(case("ticks_alone", rate=0, **DROPOUTS), counted)
    write(case("clockbase"), {"demod/volts": X, "demod/timestamp": 10**12 + 60_000 * COUNT, "@clockbase": 6e7})
    write(case("mjd_hourly", rate=1 / 3600, start=EPOCH), {"volts": X, "time": 60370 + COUNT / 24})
    stamps = dates(SLOTS).astype("M8[us]")
    write(case("numpy_dates", start=EPOCH, **DROPOUTS),
          {"volts": X, "when": stamps.astype(h5py.opaque_dtype(stamps.dtype))})
    write(case("dated_vector", start=EPOCH), {"volts": X, "offset": T, "offset@units": "seconds since 2024-03-01"})
    write(case("coordinates"), {"volts": X, "volts@coordinates": "lat lag", "lag": COUNT, "lag@units": "ms"})
    write(case("stamps_over", **DROPOUTS), {"volts": X, "time": np.r_[SLOTS, SLOTS[-1] + 1] / 1000, "@fs": 1000})
    write(case("stamps_short", samples=X[:-5], note="tail"), {"volts": X, "time": T[:-5]})
    write(case("own_time", datasets=["ch2_data"]), {"ch1_data": OTHER, "ch1_time": 2 * T, "ch2_data": X, "ch2_time": T})
    write(case("numbered_time", datasets=["x2"]), {"x1": OTHER, "t1": 2 * T, "x2": X, "t2": T})
    clock = pd.DatetimeIndex(dates(1000 * (SLOTS - 2000)))
    for name, form, start in ("time", "%H%M%S", 86400 - 2000), ("date", "%Y%m%d%H%M%S", EPOCH - 2000):
        for kind in "f8", "i8":
            write(case(f"digits_{name}_{kind}", rate=1, start=start, **DROPOUTS),
                  {"volts": X, "time": np.array(clock.strftime(form), "i8").astype(kind)})


def logs() -> None:
    for name, content in {
        "brackets": {"f": X, "f@units": "[Hz]"}, "name": {"beat_Hz": X}, "label": {"Frequency (Hz)": X},
        "sibling": {"f": X, "f_units": "Hz"},
    }.items():
        write(case("hertz_in_" + name, units="Hz"), {**content, "@fs": 1000})
    write(case("hertz_in_list", channel="1", units="Hz"), {"d": np.c_[OTHER, X], "d@units": ["V", "Hz"], "@fs": 1000})
    write(case("hertz_twice", error="has 2 channels"), {"d": np.c_[OTHER, X], "d@units": "Hz"})
    write(case("hertz_on_group", note="the unit of its group"), {"g/d": X, "g@units": "Hz", "@fs": 1000})
    with tables.open_file(case("pytables_units", units="Hz"), "w") as file:
        table = file.create_table("/", "log", np.rec.fromarrays([COUNT * 1.0, X], names="time,f"))
        table.attrs.FIELD_0_UNIT, table.attrs.FIELD_1_UNIT = "ms", "Hz"


def clocks() -> None:
    coarse = {"volts": X, "time": (EPOCH + COUNT / 10).astype("f4"), "time@units": "s"}
    write(case("float32_epoch", rate=0, note="too coarse"), coarse)
    write(case("float32_epoch_stated", rate=10), {**coarse, "@fs": 10})
    write(case("whole_seconds", rate=25, note="rounded"),
          {"volts": X, "time": dates(COUNT * 40).astype("M8[s]").astype("S19")})
    write(case("rounded_ms", rate=256, note="rounded"), {"volts": X, "time": (COUNT / 256).round(3)})
    late = EPOCH + T + rng.uniform(0, 6e-4, N)
    write(case("host_jitter", note="jittered"), {"volts": X, "timestamps": late, "volts@sample_rate": 1000})
    write(case("host_runs_fast", note="would be 999.5"),
          {"volts": X, "time": EPOCH + (late - EPOCH) * 1.0005, "@fs": 1000})
    write(case("host_jitter_alone", note="jittered"), {"volts": X, "timestamps": late})
    write(case("dropouts", **DROPOUTS), {"volts": X, "timestamps": SLOTS / 1000})
    case("dropouts_window", ["dropouts.h5"], GAPPED[1000:3000])
    CASES[-1]["query"] = {"start": 1, "end": 3}
    write(case("dropouts_counter", **DROPOUTS), {"volts": X, "time": SLOTS + 77, "@fs": 1000})
    for i, part in enumerate(np.array_split(COUNT, 2)):
        write(f"lossy{i}.h5", {"volts": X[part], "time": dates(SLOTS[part]).astype("S23")})
    case("dropouts_joined", ["lossy1.h5", "lossy0.h5"], GAPPED)
    raw = "Acquisition/Raw[0]"
    write(case("prodml", channel="1", start=EPOCH, **DROPOUTS), {
        f"{raw}/RawData": np.c_[OTHER, X], f"{raw}/RawDataTime": EPOCH * 10**6 + SLOTS * 1000,
        f"{raw}@OutputDataRate": 1000.0, f"{raw}/RawData@Dimensions": ["time", "locus"],
        f"{raw}/RawDataTime@Uom": "us"})
    used = COUNT < 3000
    tails = {str(filler): np.where(used, T, filler) for filler in (0, -1, np.nan, 9.969e36)}
    for name, times in {**tails, "wide": (EPOCH * 10**9 + COUNT * 10**6) * used}.items():
        write(case("unused_tail_" + name, samples=X[:3000], note="tail"), {"volts": X * used, "time": times})
    case("unused_tail_end", ["unused_tail_0.h5"], X[:2900], end=2.9)
    write(case("counter_wraps", **DROPOUTS), {"volts": X, "micros": (2**32 - 10**6 + SLOTS * 1000).astype("u4")})
    write(case("first_unstamped", start=0, **DROPOUTS), {"volts": X, "time": np.where(COUNT < 2, np.nan, SLOTS / 1000)})
    write(case("time_above"), {"raw/volts": X, "time_ms": COUNT})
    write(case("ends_at_zero"), {"volts": X, "time": T - T[-1]})
    write(case("set_back", error="is set back"), {"volts": X, "time": np.r_[T[:N // 2], T[:N - N // 2]]})


def instruments() -> None:
    three = np.c_[X, OTHER, OTHER]
    write(case("scope", rate=1e8, start=-8e-6, note="Spacing has no unit"),
          {"Data": X, "Spacing": [1e-8], "StartTime": [-8e-6]})
    fibre = {"a/Strain": three, "a/Strain@sampling_interval": 2.5}
    write(case("spatial_interval", channel="0"),
          {**fibre, "a/Time": EPOCH + T, "a/Strain@acquisition_frequency": 1000.0})
    write(case("spatial_interval_axis", channel="0"), {**fibre, "a/Time": EPOCH + T})
    write(case("spatial_interval_alone", channel="0", rate=0, note="distance"), {**fibre, "a@GaugeLength": 10})
    wide = np.tile(X[:, None], 120)
    write(case("optodas", channel="7", rate=500, start=EPOCH), {
        "data": wide, "acqSpec/rate": 1e8, "sweepSpec/rate": 2e3, "header/dt": 0.002, "header/dx": 1.02,
        "header/time": EPOCH,
        "header/phiOffs": OTHER[:120], "header/dimensionNames": ["time", "distance"],
        "cableSpec/sensorDistances": OTHER})
    write(case("rival_groups", channel="7", error="given both as"), {
        "strain": wide, "adc/rate": 1e8, "head/dt": 0.002, "head/offsets": OTHER[:120]})


def channels() -> None:
    two = np.c_[OTHER, X]
    nwb = {"s/data": two, "s@neurodata_type": "ElectricalSeries", "s/starting_time": 0.0,
           "s/starting_time@rate": 1000.0}
    write(case("nwb", error="has 2 channels"), nwb)
    write(case("nwb_named", channel="CA1"), {
        **nwb, "s/electrodes": [2, 0], "general/extracellular_ephys/electrodes/label": ["CA1", "CA2", "CA3"]})
    write(case("acoular", error="has 2 channels"), {"time_data": two, "time_data@sample_freq": 1000.0})
    named = {"x": two, "x@channel_names": ["left", "right"], "@fs": 1000}
    write(case("named", channel="Right"), named)
    case("named_unpicked", ["named.h5"], error="has 2 channels, left, right")
    case("named_wrongly", ["named.h5"], channel="rigth", error="did you mean right?")
    case("named_pair", ["named.h5"], X + 1j * OTHER, channel="right+left")
    write(case("named_rows", channel="C3+"), {"x": two.T, "ch_names": ["Fz", "C3+"], "@fs": 1000})
    write(case("named_parts", samples=OTHER + 1j * X), {**named, "x@channel_names": ["I", "Q"]})
    write(case("named_directions", error="has 2 channels, x, y"), {**named, "x@channel_names": ["x", "y"]})
    array = xr.DataArray(two, {"time": dates(COUNT).astype("M8[ns]"), "site": ["north", "south"]}, name="volts")
    array.to_netcdf(case("named_by_scale", channel="south"))
    clipped = np.zeros((N, 1), [("r", "i2"), ("i", "i2")])
    clipped["r"], clipped[9] = 5, (-32768, -32768)
    for continuous, ninth in (0, -32768 - 32768j), (1, complex(np.nan, np.nan)):
        with h5py.File(case(f"digital_rf_{continuous}", samples=np.where(COUNT == 9, ninth, 5)), "w") as file:
            data = file.create_dataset("rf_data", data=clipped, fillvalue=clipped[9, 0])
            data.attrs.update(num_subchannels=1, is_continuous=continuous, samples_per_second=1000)


def links() -> None:
    os.mkdir("archive")
    write("archive/source.h5", {"x": X})
    with h5py.File("archive/virtual.h5", "w") as file:
        layout = h5py.VirtualLayout((N,), "f4")
        layout[:] = h5py.VirtualSource("source.h5", "x", (N,))
        file.create_virtual_dataset("x", layout).attrs["fs"] = 1000
    os.symlink("archive/virtual.h5", case("virtual_link"))

    def matlab(path: str, arrays: dict[str, list[Any]]) -> None:
        with h5py.File(path, "w", userblock_size=512) as file:
            held = file.create_group("#refs#")
            for name, values in arrays.items():
                refs = [[held.create_dataset(f"r{len(held)}", data=np.atleast_2d(value)).ref] for value in values]
                file.create_dataset(name, data=refs, dtype=h5py.ref_dtype)

    matlab(case("struct", datasets=["/rec/signal"]), {"rec/signal": [X], "rec/fs": [1000.0]})
    case("struct_unnamed", ["struct.h5"])
    matlab(case("structs", datasets=["/rec(2)/signal"]), {"rec/signal": [OTHER, X], "rec/fs": [50.0, 1000.0]})
    case("structs_unnamed", ["structs.h5"], error="2 series: /rec(1)/signal, /rec(2)/signal")
    matlab(case("cells", datasets=["c(2)"]), {"c": [OTHER, X], "fs": [1000.0]})

    with h5py.File("writing.h5", "w", libver="latest") as file:
        file.create_dataset("volts", data=X, maxshape=(None,))
        file.create_dataset("time", data=T[:4000], maxshape=(None,))
        file.swmr_mode = True
        file.flush()
        with open("writing.h5", "rb") as live, open(case("swmr_unequal", samples=X[:4000]), "wb") as copy:
            copy.write(live.read())


def parts() -> None:
    for libver in "earliest", "latest":
        with h5py.File(libver + "%03d.h5", "w", driver="family", memb_size=8192, libver=libver) as file:
            file["x"] = X
        for part in "000", "001":
            case(f"family_{libver}{part}", [f"{libver}{part}.h5"], error=f"-family_to_single {libver}%03d.h5")
    with h5py.File("split", "w", driver="split") as file:
        file["x"] = X
    for part in "m", "r":
        case("split_" + part, [f"split-{part}.h5"], error="part of a split")
    with netCDF4.Dataset(case("cdf5", error="but a netCDF CDF-5 file"), "w", format="NETCDF3_64BIT_DATA") as classic:
        classic.createDimension("time", 1)


os.chdir(sys.argv[1])
warnings.simplefilter("ignore")
for make in frames, records, units, nearby, logs, clocks, instruments, channels, links, parts:
    make()
with open("recorders.json", "w") as manifest:
    json.dump(CASES, manifest)
