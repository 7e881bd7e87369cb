import pickle
import shutil

import h5py
import netCDF4
import numpy as np
import pandas as pd
import pytest

import tonewalk


@pytest.mark.parametrize("name", ["analyze", "scan"])
def test_python_and_the_command_agree(name, recording, samples, command):
    printed, = command(name, recording, "--band", "150:250", "--alpha", "0.01", *["--allan"] * (name == "analyze"))
    function = getattr(tonewalk, name)
    assert function(recording, band=(150, 250), alpha=0.01, force=True).to_dict().keys() == printed.keys()
    result = function(samples, rate=1000, band=(150, 250), alpha=0.01)
    for key in printed.keys() - {"file", "dataset", "group"}:
        assert result.to_dict()[key] == printed[key], key
    assert (result.hypothesis, result.frequency) == ("H1", printed["frequency"])
    with h5py.File(recording) as file:
        np.testing.assert_array_equal(result.track.frequency, file[printed["group"]]["track/frequency"])


def test_keys_are_attributes(reference):
    assert reference.variance_ratio.shape == reference.lag.shape
    assert reference.stages.track == "computed"
    assert reference.z0_threshold is None and "step" in dir(reference)
    with pytest.raises(AttributeError, match="hypothesis"):
        reference.hypotesis


def test_allan(samples, reference):
    result = tonewalk.scan(samples, rate=1000, block=250)
    assert list(result.allan.deviation) == result.to_dict()["allan"]["deviation"]
    assert list(result.allan.to_pandas().tau) == list(result.allan.tau)
    assert list(reference.allan.deviation) == list(result.allan.deviation)
    assert result.allan.plot().get_xlabel() == "averaging time (s)"
    assert result.scan.hypothesis[0] == result.to_dict()["scan"]["hypothesis"][0]


def test_lines(recording, samples, command):
    printed = command("lines", recording)
    found = tonewalk.lines(samples, rate=1000)
    assert [(line.frequency, line.kind) for line in found] == [(line["frequency"], line["kind"]) for line in printed]
    assert {round(line.frequency / 50) for line in found} == {4, 7}


def test_a_counters_log(command, tmp_path):
    readings = 1e7 + np.cumsum(1e-3 * np.random.default_rng(3).standard_normal(2000))
    np.save(tmp_path / "log.npy", readings)
    printed, = command("scan", tmp_path / "log.npy", "--rate=1", "--quantity=frequency", "--taus=1,10,100")
    result = tonewalk.scan(readings, rate=1, quantity="frequency", taus=[1, 10, 100])
    assert list(result.allan.tau) == [1, 10, 100] and list(result.allan.deviation) == printed["allan"]["deviation"]
    assert result.plot().lines


def test_several_tones_are_a_list(samples):
    results = tonewalk.analyze(samples, rate=1000, block=250, tones=2)
    assert [round(run.frequency / 50) for run in results] == [4, 7]
    assert results[results[1].name] is results[1]
    with pytest.raises(AttributeError, match="2 runs"):
        results.hypothesis


def test_a_search_that_finds_one_run_is_a_list_too(recording):
    for series, options in ([recording], {}), (recording.parent.glob("*.h5"), {}), (recording, {"dataset": "/lab/*"}):
        assert [run.dataset for run in tonewalk.analyze(series, block=250, **options)] == ["/lab/voltage"]


def test_notes_are_a_list(samples, reference):
    notes = tonewalk.analyze(samples, block=250).notes
    assert isinstance(notes, list) and len(notes) == 1 and reference.notes == []


def test_open_reads_what_was_stored(recording):
    result = tonewalk.analyze(recording, block=250)
    stored = tonewalk.open(recording)
    assert len(stored) == 1 and stored.summary == result.summary
    assert stored[result.name].track == result.track
    np.testing.assert_array_equal(stored.track.absolute_time, 5000 + result.track.time)


def test_an_array_is_stored_on_request(samples, tmp_path):
    result = tonewalk.analyze(samples, rate=1000, block=250, output=tmp_path / "kept.h5")
    assert tonewalk.open(result.output).track == result.track


def write_netcdf(path, samples, form):
    with netCDF4.Dataset(path, "w", format=form) as file:
        file.createDimension("time", len(samples))
        file.createDimension("frequency", 2)
        file.createVariable("time", "f8", "time")[:] = np.arange(len(samples)) / 1000
        file.createVariable("v", "f8", "time")[:] = samples


@pytest.mark.parametrize("form", ["NETCDF4", "NETCDF4_CLASSIC", "pandas"])
def test_other_programs_files(form, samples, tmp_path):
    path, options = tmp_path / "host.h5", {}
    if form == "pandas":
        pd.Series(samples).to_hdf(path, key="v")
        options = {"dataset": "/v/values"}
    else:
        write_netcdf(path, samples, form)
    tonewalk.scan(path, rate=1000, block=250, spectra="power", **options)
    stored, = tonewalk.open(path)
    usual = tonewalk.scan(samples, rate=1000, block=250)
    assert (stored.output is not None) == (form == "NETCDF4_CLASSIC")
    pd.testing.assert_frame_equal(stored.track.to_pandas(), usual.track.to_pandas(), check_like=True)
    assert list(stored.scan.hypothesis) == list(usual.scan.hypothesis)
    assert stored.statistics.frequency == usual.frequency
    assert stored.plot(spectra=True).collections


def test_a_result_outlives_its_run(recording):
    first = tonewalk.analyze(recording, block=250)
    second = tonewalk.analyze(recording, block=500)
    assert len(first.track.time) == first.blocks > second.blocks
    with pytest.raises(tonewalk.Error, match="replaced"):
        first.plot(spectra=True)
    assert not first.plot(spectra=False).collections


def test_table(recording, tmp_path):
    shutil.copy(recording, tmp_path / "other.h5")
    results = tonewalk.analyze(tmp_path, block=250)
    table = tonewalk.table(tmp_path)
    assert list(table.step) == [run.step for run in results] and len(table) == 2
    (tmp_path / "broken.h5").write_text("no HDF5")
    with pytest.warns(UserWarning, match="broken.h5"):
        assert tonewalk.table(tmp_path).error.notna().sum() == 1
    with pytest.raises(tonewalk.Error, match="broken.h5") as raised:
        tonewalk.analyze(tmp_path, block=250)
    assert len(raised.value.results) == 2


def test_the_plot_has_the_track_on_the_ridge(reference):
    axes = pickle.loads(pickle.dumps(reference)).plot()
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("time (s)", "frequency (Hz)")
    np.testing.assert_array_equal(axes.lines[0].get_ydata(), reference.track.frequency)
    mesh, = axes.collections
    edges = np.asarray(mesh.get_coordinates()[:, 0, 1])
    ridge = mesh.get_array().reshape(len(edges) - 1, -1).argmax(axis=0)
    assert np.nanmedian(abs((edges[ridge] + edges[ridge + 1]) / 2 - reference.track.frequency)) < np.diff(edges)[0] / 2


def test_a_track_within_a_bin_is_drawn_alone(samples):
    assert not tonewalk.analyze(samples, rate=1000, block=250, band=(300, 400)).plot().collections


def test_the_peaks_of_noise_are_not_joined(samples, reference):
    noise = tonewalk.analyze(samples, rate=1000, block=250, band=(420, 480))
    assert noise.hypothesis == "H0"
    assert [result.plot().lines[0].get_linestyle() for result in (noise, reference)] == ["None", "-"]


def test_displays_keep_text_as_text(recording):
    path = recording.rename(recording.with_name("<img src=x>.h5"))
    result = tonewalk.analyze(path, block=250)
    assert result.summary in repr(result)
    for page in result._repr_html_(), tonewalk.open(path)._repr_html_():
        assert "&lt;img" in page and "<img" not in page and result.label in page
