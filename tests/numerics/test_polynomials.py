import numpy as np
import pytest
from scipy.special import eval_legendre

from prns_cli.numerics import polynomials
from prns_cli.numerics.quadrature import triangle_rule


@pytest.mark.parametrize("degree", [0, 1, 4, 10])
def test_dubiners_basis_is_orthonormal_and_hierarchical(degree):
    points, weights = triangle_rule(2 * degree + 1)
    basis = polynomials.orthonormal(points, degree)
    assert (basis.T * weights) @ basis == pytest.approx(np.eye(polynomials.dimension(degree)), abs=1e-13)
    assert (polynomials.orthonormal(points, degree + 1)[:, : basis.shape[1]] == basis).all()


@pytest.mark.parametrize("count", [0, 1, 4, 7])
@pytest.mark.parametrize("edge", range(3))
def test_an_edge_has_only_its_own_modes_which_are_integrated_legendre_polynomials(edge, count):
    along, n = np.linspace(0.1, 0.95, count), np.arange(1, 6)
    values = polynomials.skeleton(polynomials.on_edge(edge, along), 6)[:, 3:].reshape(count, 3, 5)
    assert values[:, edge] == pytest.approx(polynomials.on_line(along, 6)[:, 2:], abs=1e-15)
    assert np.delete(values, edge, axis=1) == pytest.approx(0, abs=1e-15)
    slopes = -2 * eval_legendre(n, 2 * along[:, None] - 1)
    assert polynomials.line_slopes(along, 6)[:, 2:] == pytest.approx(slopes, abs=1e-14)


def test_the_vertices_of_a_curved_cell_are_exactly_where_they_were_put():
    assert (polynomials.skeleton(polynomials.CORNERS, 9) == np.eye(3, 27)).all()
