"""Names for array types."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.signedinteger[Any]]
Bools = NDArray[np.bool_]


def rows_of(values: Floats, rows: Ints | Bools) -> Floats:
    """As `values[rows]`, but with time still running fastest in memory, which keeps what follows fast."""
    return np.moveaxis(
        np.take(np.moveaxis(values, 0, -1), np.flatnonzero(rows) if rows.dtype == bool else rows, -1), -1, 0
    )
