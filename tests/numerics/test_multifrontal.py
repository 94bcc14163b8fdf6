from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse import coo_array, csgraph

from prns_cli.numerics import graph
from prns_cli.numerics.multifrontal import solver as multifrontal
from prns_cli.numerics.multifrontal.dissection import dissect
from prns_cli.numerics.multifrontal.solver import Multifrontal


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.integers(1, 150), st.integers(1, 30), st.sampled_from([float, complex]), st.integers(0, 1000))
def test_solves_any_sum_of_cell_matrices(cells, width, dtype, seed):
    random = np.random.default_rng(seed)
    slots = np.array([random.choice(3 * width + cell, width, replace=False) + 2 * cell for cell in range(cells)])
    used, slots = np.unique(slots, return_inverse=True)
    size = len(used) - 1  # the last unknown stands for the fixed ones
    matrices = random.normal(size=(cells, width, width)) * (1j if dtype is complex else 1) + 4 * width * np.eye(width)
    whole = np.zeros((size + 1, size + 1), dtype=dtype)
    np.add.at(whole, (slots[:, :, None], slots[:, None, :]), matrices)
    chain = np.array([np.arange(cells - 1), np.arange(1, cells)])
    with mock.patch.object(multifrontal, "_THREADED_ENTRIES", 5000):  # so that there is a trunk too
        solver = Multifrontal(slots, dissect(random.random((cells, 2)), chain), size, dtype)
    solver.factorise(matrices)
    right = random.normal(size=size)
    assert whole[:-1, :-1] @ solver.solve(right) == pytest.approx(right, abs=1e-11)
    assert solver.solve_transposed(right) @ whole[:-1, :-1] == pytest.approx(right, abs=1e-11)
    if dtype is float:
        signs = random.choice([-1, 1], size + 1)  # of the rows
        solver.factorise(matrices * signs[slots][:, :, None])
        assert solver.determinant_sign() == np.linalg.slogdet((signs[:, None] * whole)[:-1, :-1]).sign


def two_cells(dtype, own, shared=70):
    """Dense and with a zero diagonal, so every front must exchange rows. The last slot is unused, and holds NaN."""
    random, size, width = np.random.default_rng(own), 2 * own + shared, own + shared + 1
    slots = np.array([[*range(first, first + width - 1), size] for first in (0, own)])
    matrices = random.normal(size=(2, width, width, 2)) @ ([1, 1j] if dtype is complex else [1, 0])
    matrices[:, range(width), range(width)] = 0
    matrices[:, -1] = matrices[:, :, -1] = np.nan
    whole = np.zeros((size + 1, size + 1), dtype=dtype)
    np.add.at(whole, (slots[:, :, None], slots[:, None, :]), matrices)
    return Multifrontal(slots, np.arange(2), size, dtype), matrices, whole[:-1, :-1]


@pytest.mark.parametrize("dtype", [float, complex])
@pytest.mark.parametrize(("own", "shared"), [(2, 3), (17, 70), (200, 301)])
def test_rows_are_exchanged_and_unused_slots_are_never_read(dtype, own, shared):
    solver, matrices, whole = two_cells(dtype, own, shared)
    solver.factorise(matrices)
    right = np.arange(solver.size) / solver.size
    assert whole @ solver.solve(right) == pytest.approx(right, abs=1e-7)
    assert solver.solve_transposed(right) @ whole == pytest.approx(right, abs=1e-7)
    if dtype is float:
        assert solver.determinant_sign() == np.linalg.slogdet(whole).sign


@pytest.mark.parametrize("row", [0, 20])
def test_a_singular_matrix_is_refused_and_leaves_the_solver_usable(row):
    solver, matrices, whole = two_cells(float, 17)
    singular = matrices.copy()
    singular[0, row] = 0
    singular[1, max(row - 17, 0)] *= row < 17
    with pytest.raises(np.linalg.LinAlgError):
        solver.factorise(singular)
    solver.factorise(matrices)
    assert whole @ solver.solve(np.ones(solver.size)) == pytest.approx(1, abs=1e-8)


def test_what_would_make_a_kernel_leave_its_arrays_is_refused():
    solver, matrices, _ = two_cells(float, 2, 3)
    with pytest.raises(ValueError, match="no factors"):
        solver.solve(np.ones(solver.size))
    with pytest.raises(ValueError, match="do not fit"):
        solver.factorise(matrices[:1])
    with pytest.raises(ValueError, match="do not fit"):
        Multifrontal(np.array([[0, 5]]), np.zeros(1, dtype=int), 4)


def test_a_grid_is_cut_along_its_lines():
    centres = np.indices((8, 16)).reshape(2, -1).T.astype(float)
    adjacent = np.array(np.nonzero(np.abs(centres[:, None] - centres).sum(axis=2) == 1))
    leaves = dissect(centres, adjacent)
    assert sorted(leaves) == list(range(128))
    assert (leaves // 64 == (centres[:, 1] >= 8)).all()


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.integers(0, 1000))
def test_graph_searches_agree_with_scipy(seed):
    links = np.random.default_rng(seed).integers(0, 40, (35, 2))
    matrix = coo_array((np.ones(35), links.T.astype(np.int32)), (40, 40))
    label, expected = graph.components(40, links), csgraph.connected_components(matrix, directed=False)[1]
    assert ((label[:, None] == label) == (expected[:, None] == expected)).all()
    distance = np.where(np.arange(40) == 0, 0, np.inf)
    for new, known, used in graph.spread(40, links, np.array([0])):
        assert (np.sort(links[used]) == np.sort(np.c_[new, known])).all()
        distance[new] = distance[known] + 1
    assert (distance == csgraph.shortest_path(matrix.tocsr(), directed=False, unweighted=True, indices=0)).all()
