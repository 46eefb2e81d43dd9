"""The types of NumPy arrays. Where one is used, its name or its docstring says what indexes it."""

from collections.abc import Iterable
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.floating[Any]]
Mask = NDArray[np.bool_]


def flat(lists: Iterable[Iterable[int]]) -> Ints:
    """The integers of several lists, one list after another, as one array."""
    return np.fromiter(chain.from_iterable(lists), dtype=np.int64)
