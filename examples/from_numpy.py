"""A numpy array in, a verdict out."""
import numpy as np

import tonewalk

random = np.random.default_rng(2)
frequency = 200 + np.cumsum(0.1 * random.standard_normal(60_000))
signal = np.cos(2 * np.pi * np.cumsum(frequency) / 1000) + random.standard_normal(len(frequency))

result = tonewalk.analyze(signal, rate=1000, block="0.25s")
print(result.hypothesis, result.summary)
print("It spans", np.ptp(result.track.frequency[result.track.valid]).round(1), result.frequency_units)
