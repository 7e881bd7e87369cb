"""Have each program read, copy and append to its own file after an analysis.

    hosts.py NAME...
"""
import datetime
import json
import os
import subprocess
import sys
import tempfile
import warnings

import numpy as np

RATE = 100.0
TIME = np.arange(8000) / RATE
VOLTS = (np.cos(2 * np.pi * 20 * TIME) + 0.5 * np.cos(2 * np.pi * 33 * TIME)
         + np.random.default_rng(1).normal(0, 0.3, TIME.size))


def run(*command):
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, (command, done.stderr)
    return done.stdout


def analyse(path, in_place, *flags, command="analyze"):
    with open(path, "rb") as file:
        before = file.read()
    lines = run("tonewalk", command, path, "--json", *flags).splitlines()
    result = json.loads(lines[0])
    assert ("output" not in result) == in_place, result
    with open(path, "rb") as file:
        assert in_place or file.read() == before
    assert ": valid" in run("tonewalk", "validate", path)
    again = run("tonewalk", command, path, "--json", *flags)
    assert "computed" not in again, again
    assert result["group"] in run("tonewalk", "show", path, "--json")


def write_netcdf(path, model):
    import netCDF4
    with netCDF4.Dataset(path, "w", format=model) as file:
        file.createDimension("time", None)
        file.createVariable("time", "f8", ("time",))[:] = TIME
        file["time"].units = "s"
        file.createVariable("volts", "f8", ("time",))[:] = VOLTS


def dimension_numbers(path):
    import h5py
    numbers = set()
    with h5py.File(path) as file:
        file.visititems(lambda _, item: numbers.add(item.attrs.get("_Netcdf4Dimid", 0)))
    return numbers


def extend_netcdf(path, name):
    import netCDF4
    with netCDF4.Dataset(path, "a") as file:
        file.createDimension(name, 3)
        file.createVariable(name + "_gain", "f4", (name,))[:] = 2
        end = len(file["time"])
        file["time"][end:] = TIME + end / RATE
        file["volts"][end:] = VOLTS
        if file.data_model == "NETCDF4":
            group = file.createGroup(name + "_log")
            group.createDimension("entry", 7)
            group.createVariable("level", "f4", ("entry",))[:] = 1
    numbers = dimension_numbers(path)
    assert numbers == set(range(len(numbers))), "nccopy overruns its arrays"
    run("ncdump", path)
    run("nccopy", path, "copy.nc")
    with netCDF4.Dataset("copy.nc") as file:
        assert np.array_equal(file["volts"][:VOLTS.size], VOLTS)
        assert file[name + "_gain"].shape == (3,)


def netcdf4():
    import h5py
    import netCDF4
    write_netcdf("a.nc", "NETCDF4")
    for name, flags in (("x", []), ("y", ["--block", "200"]),
                        ("z", ["--block", "200"]), ("w", ["--tones", "2"])):
        analyse("a.nc", True, *flags)
        extend_netcdf("a.nc", name)
        with netCDF4.Dataset("a.nc") as file, h5py.File("a.nc") as raw:
            for name, group in file["tonewalk"].groups.items():
                stored = raw["tonewalk"][name]["spectra/power"]
                assert group["spectra/power"].shape == stored.shape
    analyse("copy.nc", True)
    run("tonewalk", "remove", "a.nc")
    extend_netcdf("a.nc", "v")
    analyse("a.nc", True)
    extend_netcdf("a.nc", "u")


def classic():
    write_netcdf("a.nc", "NETCDF4_CLASSIC")
    analyse("a.nc", False)
    extend_netcdf("a.nc", "x")


def xarray():
    import xarray as xr
    for engine in "netcdf4", "h5netcdf":
        path = engine + ".nc"
        data = xr.Dataset({"volts": ("time", VOLTS)},
                          {"time": ("time", TIME, {"units": "s"})})
        data.to_netcdf(path, engine=engine)
        analyse(path, True)
        xr.Dataset({"gain": ("x", [1, 2])}).to_netcdf(path, "a", engine=engine)
        with xr.open_dataset(path, engine=engine) as read:
            assert read.volts.equals(data.volts) and read.gain.size == 2
            read.to_netcdf("copy.nc")
        group = "tonewalk/volts_calibrated/track"
        with xr.open_dataset(path, engine=engine, group=group) as track:
            assert abs(track.frequency.mean() - 20) < 0.1
            assert track.is_valid.dtype == bool


def datatree():
    import xarray as xr
    write_netcdf("a.nc", "NETCDF4")
    extend_netcdf("a.nc", "frequency")
    analyse("a.nc", True)
    run("tonewalk", "analyze", "a.nc", "--force")
    analyse("a.nc", True, "--window", "20s", command="scan")
    for engine in "netcdf4", "h5netcdf":
        with xr.open_datatree("a.nc", engine=engine) as tree:
            assert np.array_equal(tree["volts"][:VOLTS.size], VOLTS)
            tree.to_netcdf(engine + ".nc", engine=engine)


def use_pytables(path):
    import tables
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", tables.NaturalNameWarning)
        warnings.simplefilter("ignore", DeprecationWarning)
        with tables.open_file(path) as file:
            for node in file.walk_nodes():
                repr(node._v_attrs)
            file.copy_file("copy.h5", overwrite=True)
    run(sys.executable, "-c", "from tables.scripts import ptrepack as p; p.main()",
        "-o", path, "packed.h5")
    for copy in "copy.h5", "packed.h5":
        assert ": valid" in run("tonewalk", "validate", copy)


def pytables():
    import tables
    with tables.open_file("a.h5", "w") as file:
        file.create_earray("/", "volts", obj=VOLTS).attrs.sample_rate = RATE
    for flags in [], ["--block", "200"], ["--block", "200"]:
        analyse("a.h5", True, *flags)
        analyse("a.h5", True, "--window", "20s", command="scan")
        use_pytables("a.h5")
        with tables.open_file("a.h5", "a") as file:
            file.root.volts.append(VOLTS)
            assert np.array_equal(file.root.volts[:VOLTS.size], VOLTS)


def pandas():
    import pandas as pd
    series = pd.Series(VOLTS, TIME, name="volts")
    series.to_hdf("a.h5", key="log")
    analyse("a.h5", True)
    use_pytables("a.h5")
    assert pd.read_hdf("a.h5").equals(series)
    with pd.HDFStore("a.h5") as store:
        store.append("more", series)
        store.copy("both.h5").close()
        assert store.keys() == ["/log", "/more"]


MATIO = """
#include <matio.h>
int main(int count, char **args) {
    static double values[8000];
    size_t shape[] = {8000, 1};
    mat_t *file = Mat_Open(args[1], MAT_ACC_RDWR);
    if (!file) file = Mat_CreateVer(args[1], NULL, MAT_FT_MAT73);
    if (fread(values, 8, 8000, stdin) != 8000) return 1;
    matvar_t *v = Mat_VarCreate(args[2], MAT_C_DOUBLE, MAT_T_DOUBLE, 2, shape, values, 0);
    return Mat_VarWrite(file, v, MAT_COMPRESSION_NONE) || Mat_Close(file);
}
"""


def matio():
    flags = run("pkg-config", "--cflags", "--libs", "matio").split()
    subprocess.run(["cc", "-xc", "-", "-o", "add", *flags], input=MATIO.encode(), check=True)
    subprocess.run(["./add", "a.mat", "volts"], input=VOLTS.tobytes(), check=True)
    analyse("a.mat", False)
    subprocess.run(["./add", "a.mat", "watts"], input=VOLTS.tobytes(), check=True)
    listing = run("matdump", "-f", "whos", "a.mat")
    assert "volts" in listing and "watts" in listing, listing


def octave():
    def evaluate(code):
        return run("octave-cli", "--norc", "--no-history", "--eval", code)
    VOLTS.tofile("raw")
    evaluate("volts = fread(fopen('raw'), Inf, 'double'); save -hdf5 a.h5 volts")
    analyse("a.h5", False)
    names = evaluate("s = load('a.h5'); s.gain = 2; save -hdf5 a.h5 -struct s;"
                     "printf('%s ', fieldnames(load('a.h5')){:})")
    assert names.split() == ["gain", "volts"], names


def nwb():
    import pynwb
    start = datetime.datetime(2020, 1, 1, tzinfo=datetime.timezone.utc)
    session = pynwb.NWBFile("a tone", "1", start)
    session.add_acquisition(pynwb.TimeSeries(name="volts", data=VOLTS, unit="V", rate=RATE))
    with pynwb.NWBHDF5IO("a.nwb", "w") as io:
        io.write(session)
    analyse("a.nwb", True)
    analyse("a.nwb", True, "--spectra", "complex")
    analyse("a.nwb", True, "--tones", "2", "--block", "200")
    assert not pynwb.validate(path="a.nwb")
    with pynwb.NWBHDF5IO("a.nwb", "a") as io:
        session = io.read()
        session.add_acquisition(pynwb.TimeSeries(name="more", data=[1.0], unit="V", rate=RATE))
        io.write(session)
    with pynwb.NWBHDF5IO("a.nwb") as io, pynwb.NWBHDF5IO("copy.nwb", "w") as copy:
        assert np.array_equal(io.read().acquisition["volts"].data, VOLTS)
        copy.export(io)


def gwpy():
    from gwpy.timeseries import TimeSeries, TimeSeriesDict
    TimeSeries(VOLTS, sample_rate=RATE, name="H1:A").write("a.h5")
    analyse("a.h5", False)
    assert np.array_equal(TimeSeries.read("a.h5").value, VOLTS)
    TimeSeries(VOLTS, sample_rate=RATE, name="H1:B").write("a.h5", append=True)
    analyse("a.h5", True, "--dataset", "/H1:B")
    assert sorted(TimeSeriesDict.read("a.h5", ["H1:A", "H1:B"])) == ["H1:A", "H1:B"]


for host in sys.argv[1:]:
    with tempfile.TemporaryDirectory() as directory:
        os.chdir(directory)
        globals()[host]()
        print("ok:", host)
