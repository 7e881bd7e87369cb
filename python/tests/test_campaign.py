import h5py
import numpy as np

import tonewalk


def test_a_campaign_of_logs(tmp_path):
    random = np.random.default_rng(1)
    walk = 1e7 + np.cumsum(random.normal(0, 1e-3, (16, 1440)).ravel()).reshape(16, 1440)
    for night, readings in enumerate(walk):
        with h5py.File(tmp_path / f"{night:02}.h5", "w") as file:
            file["f"] = readings[:200] + 5 * (night == 6)
            file["f"].attrs.update(units="Hz", sample_rate=1 / 60, start_time=f"2026-01-{night + 1:02}T00:00:00Z")
    tonewalk.analyze(tmp_path)
    table = tonewalk.table(tmp_path)
    assert (table.start[1], table.duration[1], table.jumps[1]) == ("2026-01-02T00:00:00Z", 12000, 0)
    result = tonewalk.campaign(tmp_path, alpha=0.01)
    assert (result.hypothesis, result.runs, list(result.outliers)) == ("H1", 16, [str(tmp_path / "06.h5")])
    assert result.diffusion_low < 1e-6 / 60 < result.diffusion_high
    assert result.track.time[-1] > 15 * 86400 and "06.h5" in repr(result[0])
