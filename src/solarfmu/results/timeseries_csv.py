"""The text of timeseries.csv, which DataFrame.to_csv takes many times as long to write."""

import re

import numpy as np
import orjson
import pandas as pd

from ..core.series import Floats

_TIME_DIGITS, _DIGITS = 12, 7
_BLOCK = 256  # rows, which the processor's cache holds
_EXACT_POWERS = 10.0 ** np.arange(23)  # no higher power of ten is a double


def timeseries_csv(frame: pd.DataFrame) -> bytes:
    """The time series as CSV. The frame's first column must hold the time in seconds."""
    numbers = frame.to_numpy(float)
    rows: list[bytes] = []
    for first in range(0, len(numbers), _BLOCK):
        block = np.ascontiguousarray(numbers[first : first + _BLOCK])
        rounded = _rounded(block, _DIGITS)
        rounded[:, 0] = _rounded(block[:, 0], _TIME_DIGITS)
        text = orjson.dumps(rounded, option=orjson.OPT_SERIALIZE_NUMPY)[2:-2].replace(b"],[", b",\n") + b",\n"
        rows += text.replace(b".0,", b",").split(b",\n")[:-1]
    stamps = np.datetime_as_string(frame.index.to_numpy(), unit="s").astype(bytes).tolist()
    # A spreadsheet would take these for formulas. The components of an SSP may have any name.
    header = frame.head(0).rename(columns=lambda name: re.sub(r"^(?=\s*[-=+@])", "'", name))
    body = (b"%s,%s\n" % row for row in zip(stamps, rows, strict=True))
    return header.to_csv(lineterminator="\n").encode(errors="replace") + b"".join(body)


def _rounded(numbers: Floats, digits: int) -> Floats:
    """Round to significant digits, such that each result prints as a decimal of that length."""
    with np.errstate(divide="ignore", invalid="ignore"):
        places = digits - 1 - np.floor(np.log10(np.abs(numbers)))
    ordinary = np.abs(places) < len(_EXACT_POWERS)
    scale = _EXACT_POWERS[np.where(ordinary, np.abs(places), 0).astype(np.intp)]
    rounded: Floats = np.rint(numbers * scale) / scale
    large, rare = ordinary & (places < 0), ~ordinary & (numbers != 0)
    rounded[large] = np.rint(numbers[large] / scale[large]) * scale[large]
    rounded[rare] = [float(f"{number:.{digits}g}") for number in numbers[rare].tolist()]
    return rounded
