import h5py
import numpy as np
import pytest

import tonewalk


def test_inject_gives_amplitudes_in_the_units_of_the_samples():
    noise = np.random.default_rng(1).normal(0, 1e-6, 1024)
    limits = tonewalk.inject(noise, 1000, rate=1000, block=32, trials=10)
    # A walk shows from about 3 dB in a block, which is an amplitude of half the noise's rms.
    assert 0.3e-6 < limits.amplitude_found_low < limits.amplitude_found < 1e-6
    assert limits.hypothesis == "H0" and limits.found[0] <= 0.5 and limits.found[-1] == 1
    assert {"amplitude", "found", "established"} <= set(limits.to_pandas())
    with pytest.raises(tonewalk.UsageError, match="--diffusion"):
        tonewalk.inject(noise, 0)


def test_design_gives_a_plan_or_the_reason():
    plan = tonewalk.design(1000, 0, 50, method="paper")
    assert plan.feasible and plan.duration == plan.samples / 1000 and plan.power_simulated >= 0.9
    with pytest.raises(tonewalk.Error, match="dB") as refusal:
        tonewalk.design(1000, -60, 50)
    assert not isinstance(refusal.value, tonewalk.UsageError)


def test_simulate_writes_what_analyze_finds(tmp_path):
    other = {"kind": "constant", "snr": 10, "frequency": -200}
    path = tonewalk.simulate(tmp_path / "two.h5", kind="constant", frequency=100, blocks=32, tones=[other])
    assert [round(run.frequency) for run in tonewalk.analyze(path, tones=2)] == [-200, 100]
    with h5py.File(path) as file:
        assert len(file["iq"]) == 32 * 255 + 1
    with pytest.raises(tonewalk.Error, match="never replaces"):
        tonewalk.simulate(path)
    with pytest.raises(tonewalk.UsageError, match="wobble"):
        tonewalk.simulate(tmp_path / "other.h5", kind="wobble")
