"""Meshes and flows written down directly, for tests of what happens after a solve."""

import numpy as np

from prns_cli.fields.fields import Fields
from prns_cli.fields.reaction import Reaction
from prns_cli.geometry.descriptions import Grid, Outline
from prns_cli.geometry.figures import Circle, Polygon
from prns_cli.mesh.build import build_mesh
from prns_cli.numerics.polynomials import lagrange_nodes
from prns_cli.problem.conditions import NoSlip
from prns_cli.problem.problem import Problem
from prns_cli.problem.run import Run
from prns_cli.results.solution import Solution
from prns_cli.solver.events import Iteration

SQUARE = Grid(6, stretch=1.5)
HOLED = Outline(
    Polygon([(-2, -1), (2, -1), (2, 1), (-2, 1)], ["wall", "out/let", "wall", "inlet"]),
    holes=[Circle((0, 0), 0.5, "post")],
    size=0.4,
)


def zero(x, y):
    return 0 * x


def flow(geometry=SQUARE, k=3, u=zero, v=zero, pressure=zero, psi=zero, **problem):
    """The solution that interpolates these functions of x and y."""
    mesh = build_mesh(geometry, k)
    x, y = mesh.map(slice(None), lagrange_nodes(k + 1))
    velocity = np.stack([u(x, y), v(x, y)])
    bernoulli = pressure(x, y) + (velocity**2).sum(axis=0) / 2
    return Solution(
        run=Run(benchmark="synthetic", parameters={"re": 10.0}, k=k),
        problem=Problem(geometry=geometry, viscosity=0.1, boundary=dict.fromkeys(mesh.boundaries, NoSlip()), **problem),
        fields=Fields(mesh, k, velocity, pressure(x, y), bernoulli, psi(x, y)),
        reactions={name: Reaction(1.0, 2.0, 3.0, float(n)) for n, name in enumerate(mesh.boundaries)},
        unknowns=7,
        seconds=0.5,
        history=[Iteration(1, 2, 7, 10.0, 1e-3, True, 0.25)],
    )


def cubic_flow(geometry=SQUARE, k=3):
    """psi = x^2 y^2, which straight cells hold exactly."""
    return flow(
        geometry,
        k,
        u=lambda x, y: 2 * x**2 * y,
        v=lambda x, y: -2 * x * y**2,
        pressure=lambda x, y: x - 3 * y,
        psi=lambda x, y: x**2 * y**2,
    )
