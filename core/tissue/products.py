"""Large matrix products, which are most of the tissue's work."""

import numpy as np
from scipy.linalg import blas

from ..arrays import Floats


def times(stack: Floats, matrix: Floats) -> Floats:
    """`stack @ matrix` as one product by scipy's own BLAS, as a Linux distribution's numpy can be far slower."""
    rows = np.ascontiguousarray(stack).reshape(-1, len(matrix))
    if not rows.size:
        return np.zeros((*stack.shape[:-1], matrix.shape[1]))
    is_by_columns = matrix.flags.f_contiguous  # BLAS reads by columns, so it is given transposes, and copies nothing
    gemm = blas.get_blas_funcs("gemm", (rows, matrix))
    product = gemm(1.0, matrix if is_by_columns else matrix.T, rows.T, trans_a=is_by_columns)
    return np.asarray(product.T.reshape(*stack.shape[:-1], matrix.shape[1]))
