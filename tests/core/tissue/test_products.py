import numpy as np
import pytest

from truetake.core.tissue.products import times


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("shape", [(5, 3, 4), (0, 4), (1, 4)])
@pytest.mark.parametrize("columns", [slice(None), slice(1), slice(None, None, -2)])
def test_it_is_the_matrix_product_however_the_arrays_lie(order, shape, columns):
    random = np.random.default_rng(0)
    stack, matrix = random.normal(size=shape), np.array(random.normal(size=(4, 6)), order=order)[:, columns]
    np.testing.assert_allclose(times(stack, matrix), stack @ matrix, atol=1e-12)
