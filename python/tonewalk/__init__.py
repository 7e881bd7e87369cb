"""Find a tone in a time series, track it, and say whether its frequency is a random walk.

    >>> result = tonewalk.analyze(x, rate=1000, band=(45, 55))
    >>> print(result.hypothesis, result.summary)
    >>> result.plot()

This package hands the samples to the tonewalk command and reads its answer, so both give the same values.
"""
from ._api import analyze, campaign, lines, open, scan, table
from ._command import BusyError, Error, UsageError
from ._record import Record
from ._result import Result, Results
from ._stages import Allan, Track
from ._study import design, inject, simulate

__version__ = "0.1.0"
__all__ = [
    "Allan", "BusyError", "Error", "Record", "Result", "Results", "Track", "UsageError",
    "analyze", "campaign", "design", "inject", "lines", "open", "scan", "simulate", "table",
]
