"""Properties of the discrete operators."""

from dataclasses import replace

import numpy as np
import pytest
from flows import post_in_channel

import prns_cli as prns
from prns_cli.fem import recovery
from prns_cli.fem.discretisation import Discretisation
from prns_cli.fem.element import transported_basis
from prns_cli.fem.transfer import Transfer
from prns_cli.mesh.build import build_mesh
from prns_cli.mesh.refinement.first import first_mesh
from prns_cli.numerics.algebra import determinant
from prns_cli.numerics.quadrature import triangle_rule


def discretise(k, robust=True, refine=0, **changes):
    problem = post_in_channel(**changes)
    return Discretisation(problem, build_mesh(problem.geometry, k, refine), k, robust)


def random_velocity(level):
    return level.admissible(np.random.default_rng(0).normal(size=level.space.size))


def random_unknowns(level):
    return np.random.default_rng(1).normal(size=level.null_space.size)


@pytest.mark.parametrize("robust", [True, False])
@pytest.mark.parametrize("k", [2, 3, 4, 8])
def test_jacobian_matches_differences_of_the_residual(k, robust):
    level = discretise(k, robust)
    u, x, null_space = random_velocity(level), random_unknowns(level), level.null_space
    step = null_space.expand(x)
    # The residual is quadratic, so a central difference is exact at any step.
    difference = null_space.restrict(level.residual(u + step, 0.3) - level.residual(u - step, 0.3)) / 2
    local = np.einsum("cab,cb->ca", level.jacobian(u, 0.3), np.append(x, 0)[null_space.slots])
    product = np.bincount(null_space.slots.ravel(), local.ravel())[:-1]
    assert np.abs(product - difference).max() < 1e-12 * np.abs(difference).max()


@pytest.mark.parametrize("robust", [True, False])
@pytest.mark.parametrize("k", [2, 3, 8])
def test_mass_matrices_of_straight_cells_give_the_kinetic_energy(k, robust):
    level = discretise(k, robust)
    space, null_space, x = level.space, level.null_space, random_unknowns(level)
    u = null_space.expand(x)
    points, weights = triangle_rule(4 * k + 2)

    def energy(block):
        jacobian = space.mesh.jacobians(block.cells, points)
        carried = block.transport(u[block.dofs]).reshape(2, -1, len(block.cells))
        values = (transported_basis(points, k, robust) @ carried).mT
        if robust:
            values = np.einsum("ipcq,pcq->icq", jacobian, values) / determinant(jacobian)
        return ((values**2).sum(axis=0) * np.abs(determinant(jacobian))) @ weights

    local = np.append(x, 0)[null_space.slots]
    errors = np.einsum("ca,cab,cb->c", local, level.mass(), local) / space.collect(energy) - 1
    assert np.abs(errors[~space.mesh.is_curved]).max() < 1e-12


@pytest.mark.parametrize("k", range(2, 9))
def test_reconstruction_of_the_null_space_is_divergence_free(k):
    level = discretise(k)
    noise = np.random.default_rng(0).normal(size=level.space.size)
    assert recovery.divergence_norm(level.space, noise) > 1
    assert recovery.divergence_norm(level.space, level.admissible(noise)) < 1e-10
    assert recovery.divergence_norm(level.space, level.null_space.expand(random_unknowns(level))) < 1e-10


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"wall": prns.Slip()},
        {"post": prns.Outflow()},
        {"wall": prns.Outflow()},
        {"outlet": prns.Velocity("2/3", 0)},
    ],
    ids=["plain", "slip", "open hole", "one wall", "closed"],
)
def test_null_space_has_the_full_dimension(changes):
    level = discretise(3, boundary={**post_in_channel().boundary, **changes})
    space, null_space, boundary = level.space, level.null_space, level.boundary
    basis = np.array([null_space.expand(x) for x in np.eye(null_space.size)])
    free = sum(boundary.free_part(unit) @ unit for unit in np.eye(space.size))
    constraints = 6 * len(space.mesh.cells) - (len(boundary.open) == 0)
    assert np.linalg.matrix_rank(basis) == null_space.size == round(free) - constraints
    assert max(np.abs(u - boundary.free_part(u)).max() for u in basis) < 1e-13
    assert max(recovery.divergence_norm(space, u) for u in basis[-40:]) < 1e-11


@pytest.mark.parametrize("robust", [True, False])
def test_convection_does_no_work(robust):
    level = discretise(3, robust, force=None, boundary=dict.fromkeys(post_in_channel().boundary, prns.NoSlip()))
    u = random_velocity(level)
    convection = level.residual(u, 0.0)
    assert abs(convection @ u) < 1e-13 * np.abs(convection) @ np.abs(u)


@pytest.mark.parametrize(("k", "finer_k"), [(2, 2), (2, 5), (3, 4)])
def test_transfer_to_a_nested_space_is_exact(k, finer_k):
    problem = prns.Problem(
        geometry=prns.Grid(3), viscosity=1, boundary=dict.fromkeys(["left", "right", "bottom", "top"], prns.NoSlip())
    )
    coarse = Discretisation(problem, build_mesh(problem.geometry, k), k, True)
    fine = Discretisation(problem, build_mesh(replace(problem.geometry, cells=6), k), finer_k + 1, True)
    u = random_velocity(coarse)
    moved = Transfer(coarse.space.mesh, fine.space)(coarse.space.nodal(u), k)
    points = np.random.default_rng(2).random((50, 2))
    before, after = (
        recovery.nodal_fields(level, w, recovery.bernoulli_pressure(level, 0 * w)).probe(points)["u"]
        for level, w in ((coarse, u), (fine, moved))
    )
    assert after == pytest.approx(before, abs=1e-11)


def test_factors_stay_exact_at_corners_that_are_graded_to_round_off():
    box = prns.Polygon([(0, 0), (3, 0), (3, 1), (3, 2), (0, 2)], ["wall", "outlet", "outlet", "wall", "inlet"])
    geometry = prns.Outline(box, holes=[prns.Polygon([(1, 0.6), (1.6, 1), (1, 1.3)], "wedge")], size=1)
    walls = {"wall": prns.NoSlip(), "wedge": prns.NoSlip(), "inlet": prns.Outflow(), "outlet": prns.Outflow()}
    first = first_mesh(geometry, 0)
    graded = first.refined(more_layers=20 * np.isin(first.base.points @ [1, 1j], [1.6 + 1j, 2j, 3, 3 + 1j]))
    problem = prns.Problem(geometry=geometry, viscosity=1, boundary=walls, force=("y", 0))
    level = Discretisation(problem, graded.mesh(3), 3, True)
    level.factorise(rest := np.zeros(level.space.size), 1.0)
    u = level.update(level.stokes_residual(rest, 1.0))
    assert np.abs(level.update(level.stokes_residual(u, 1.0))).max() < 1e-4 * np.abs(u).max()
    assert level.determinant_sign() == 1 and np.abs(u).max() > 0.01
