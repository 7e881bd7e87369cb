"""Every container gives the answer that its bare samples give."""
import io

import h5py
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import tonewalk


def assert_same(result, reference):
    assert result.hypothesis == reference.hypothesis
    assert result.sample_rate == pytest.approx(1000, rel=1e-12)
    np.testing.assert_allclose(result.track.frequency, reference.track.frequency, rtol=1e-9)


def dates(samples, **options):
    return pd.date_range("2024-03-01 12:00", periods=len(samples), freq="1ms", **options)


CONTAINERS = {
    "list": lambda x: (list(x), {"rate": 1000}),
    "strided": lambda x: (np.repeat(x, 2)[::2], {"rate": "1kHz"}),
    "channel": lambda x: (np.stack([0 * x, x, 0 * x]), {"rate": 1000, "slice": np.s_[1, :]}),
    "rows": lambda x: (pd.Series(x), {"rate": 1000}),
    "seconds": lambda x: (pd.Series(x, np.arange(len(x)) / 1000), {}),
    "durations": lambda x: (pd.Series(x, dates(x) - dates(x)[0]), {}),
    "nullable": lambda x: (pd.Series(x, dates(x), dtype="Float64"), {}),
    "one column": lambda x: (pd.DataFrame({"v": x, "site": "a"}, dates(x)), {}),
    "columns": lambda x: (pd.DataFrame({"u": 0 * x, "v": x}, dates(x)), {"field": "v"}),
    "index in ms": lambda x: (pd.Series(x, pd.Index(np.arange(len(x), dtype=float), name="time_ms")), {}),
    "index in whole ms": lambda x: (pd.Series(x, pd.Index(np.arange(len(x)), name="Time (ms)")), {}),
    "named rows": lambda x: (pd.Series(x).rename_axis("row"), {"rate": 1000}),
    "column of dates": lambda x: (pd.DataFrame({"when": dates(x, tz="UTC"), "v": x}), {}),
    "column of durations": lambda x: (pd.DataFrame({"when": dates(x) - dates(x)[0], "v": x}), {}),
    "second coordinate": lambda x: (xr.DataArray(x, {"n": range(len(x)), "when": ("n", dates(x))}, "n"), {}),
    "attributes": lambda x: (xr.DataArray(x, attrs={"fs": 1000, "history": None}), {}),
    "milliseconds": lambda x: (xr.DataArray(x, [("t", np.arange(len(x)), {"units": "ms"})]), {}),
    "sensors": lambda x: (xr.DataArray([0 * x, x], [("sensor", ["a", "b"]), ("when", dates(x))]), {"channel": 1}),
}


@pytest.mark.parametrize("name", CONTAINERS)
def test_container(name, samples, reference):
    series, options = CONTAINERS[name](samples)
    assert_same(tonewalk.analyze(series, block=250, **options), reference)


def test_dates_come_back_as_dates(samples):
    track = tonewalk.analyze(pd.Series(samples, dates(samples, tz="Europe/Paris")), block=250, start=10).track
    assert 10 < track.time[0] < 11
    elapsed = (track.absolute_time - np.datetime64("2024-03-01T11:00")) / np.timedelta64(1, "s")
    np.testing.assert_allclose(elapsed, track.time, atol=1e-9)


def test_gwpy(samples, reference):
    timeseries = pytest.importorskip("gwpy.timeseries", reason="make test-readers has GWpy")
    series = timeseries.TimeSeries(samples, sample_rate=1000, t0=1126259446, unit="V")
    result = tonewalk.analyze(series, block=250, band=[0, 500] * series.sample_rate.unit)
    assert result.frequency == pytest.approx(reference.frequency, abs=0.1)
    np.testing.assert_array_equal(result.track.absolute_time, 1126259446 + result.track.time)
    with pytest.raises(tonewalk.UsageError, match="not time"):
        tonewalk.analyze(series.asd())


def test_masked_samples_are_gaps(samples):
    masked = np.ma.masked_array(samples, np.arange(len(samples)) // 5000 == 3)
    track = tonewalk.analyze(masked, rate=1000, block=250).track
    assert track.valid.dtype == bool
    assert not track.valid[(track.time > 15) & (track.time < 20)].any()
    assert 200 < len(track.frequency[track.valid]) < len(track.time)
    assert np.isfinite(track.frequency[track.valid]).all()


def test_dataset_of_a_file_open_for_reading(recording, reference):
    before = recording.read_bytes()
    with h5py.File(recording) as file:
        result = tonewalk.analyze(file["lab/voltage"], block=250)
    assert_same(result, reference)
    assert (result.file, result.dataset, result.output) == (str(recording), "/lab/voltage", None)
    assert recording.read_bytes() == before


@pytest.mark.parametrize("how", ["earliest", "latest", "core", "bytes"])
def test_dataset_of_a_file_being_written(how, samples, reference, tmp_path):
    options = {"core": {"driver": "core", "backing_store": False}, "bytes": {}}.get(how, {"libver": how})
    with h5py.File(io.BytesIO() if how == "bytes" else tmp_path / "live.h5", "w", **options) as file:
        voltage = file.create_dataset("lab/voltage", data=samples, compression="gzip")
        file["lab/fs"], file["lab/operator"], file.attrs["t0"] = 1000, "A", 5000.0
        result = tonewalk.analyze(voltage, block=250)
        assert list(file) == ["lab"]
    assert_same(result, reference)
    np.testing.assert_array_equal(result.track.absolute_time, 5000 + result.track.time)


def test_dataset_with_a_scale_and_imaginary_parts(samples, tmp_path):
    with h5py.File(tmp_path / "iq.h5", "w") as file:
        file["a/x"], file["b/y"], file["axes/when"] = samples, np.roll(samples, 1), np.arange(len(samples))
        file["axes/when"].attrs["units"] = "ms"
        file["a/x"].dims[0].attach_scale(file["axes/when"])
        result = tonewalk.analyze(file["a/x"], imag="/b/y", block=250)
    assert_same(result, tonewalk.analyze(samples + 1j * np.roll(samples, 1), rate=1000, block=250))


def test_a_copy_keeps_the_gaps_of_integer_pairs(samples, tmp_path):
    pairs = np.rec.fromarrays([1000 * samples, 1000 * np.roll(samples, 1)], [("r", "i2"), ("i", "i2")])
    fill = np.array((-32768, -32768), pairs.dtype)
    pairs[20_000:25_000] = fill
    with h5py.File(tmp_path / "iq.h5", "w") as file:
        copied = tonewalk.analyze(file.create_dataset("iq", data=pairs, fillvalue=fill), rate=1000, block=250)
    assert copied.dropped_blocks >= 20
    assert_same(copied, tonewalk.analyze(tmp_path / "iq.h5", rate=1000, block=250))


def test_dataset_of_a_file_since_replaced(recording, reference):
    with h5py.File(recording) as file:
        recording.unlink()
        recording.write_text("something else")
        assert_same(tonewalk.analyze(file["lab/voltage"], block=250), reference)


@pytest.mark.parametrize("series", [None, 3.0, {"a": 1}, np.array(["a", "b"]), xr.Dataset(), pd.DataFrame()], ids=type)
def test_what_is_no_series(series):
    with pytest.raises(tonewalk.UsageError, match="; give "):
        tonewalk.analyze(series)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("as_dates", [False, True])
def test_times_and_errors_may_be_arrays(as_dates):
    random = np.random.default_rng(1)
    seconds, errors = random.uniform(0, 1e6, 200), 1e-3 * random.lognormal(0, 0.5, 200)
    time = np.datetime64("2024-01-01") + (1e6 * seconds).astype("m8[us]") if as_dates else seconds
    hertz = 30 - 1e-6 * seconds + errors * random.normal(size=200)
    result = tonewalk.analyze(hertz, time=time, errors=errors, quantity="frequency")
    assert result.reason == "drifting" and result.drift_low < -1e-6 < result.drift_high
    with pytest.raises(tonewalk.UsageError, match="name of a column"):
        tonewalk.analyze("log.csv", time=time)


def test_channels_are_joined_under_their_phase_models():
    rng, t = np.random.default_rng(1), np.arange(8000)[:, None] / 500
    cycles = 5 * np.sin(t + [0, 2])
    x = 0.4 * np.cos(2 * np.pi * (120 * t + cycles)) * [1, -1] + rng.normal(size=cycles.shape)
    result = tonewalk.analyze(x, rate=500, joint=True, phase_model=cycles)
    assert (result.reason, result.joint.agree) == ("steady", True)
    assert abs(result.frequency - 120) < 0.01
