"""The product with a sum of cell matrices, against the assembled matrix."""

import numpy as np
import pytest

from prns_cli.numerics.cell_products import CellProduct

SIZE = 20


@pytest.mark.parametrize("width", [1, 2, 3, 4, 7, 10, 37])
def test_product_is_that_of_the_assembled_matrix(width):
    random = np.random.default_rng(width)
    slots = random.integers(SIZE + 1, size=(9, width))  # with unused slots, and some twice in a cell
    matrices, x = random.normal(size=(9, width, width)), random.normal(size=(SIZE, 2)) @ [1, 1j]
    assembled = np.zeros((SIZE + 1, SIZE + 1))
    np.add.at(assembled, (slots[:, :, None], slots[:, None]), matrices)
    product = CellProduct(slots, SIZE)
    assert product(matrices, x) == pytest.approx(assembled[:-1, :-1] @ x, abs=1e-12)
    assert product(matrices, x.real) == pytest.approx(assembled[:-1, :-1] @ x.real, abs=1e-12)


def test_what_the_kernel_would_overrun_is_refused():
    with pytest.raises(ValueError, match="outside"):
        CellProduct(np.array([[0, SIZE + 1]]), SIZE)
    product = CellProduct(np.array([[0, 1]]), SIZE)
    for matrices, x in (np.ones((1, 1, 1)), np.ones(SIZE)), (np.ones((1, 2, 2)), np.ones(1)):
        with pytest.raises(ValueError, match="do not fit"):
            product(matrices, x)
