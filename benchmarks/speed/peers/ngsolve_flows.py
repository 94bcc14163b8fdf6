"""The command line, meshes and quantities of both NGSolve peers."""

import argparse
import json

import ngsolve as ng
from common import least_value, stretched
from netgen.geom2d import SplineGeometry
from ngsolve.meshes import MakeStructured2DMesh

HEIGHT, DIAMETER = 0.41, 0.1
MEAN_INFLOW = {"schafer-turek": 0.2, "cylinder": 1.0}
PARABOLA = 6 * MEAN_INFLOW["schafer-turek"] * ng.y * (HEIGHT - ng.y) / HEIGHT**2
HELD = "(?!outlet).*"


def read_options(description: str, flows: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("flow", choices=flows)
    parser.add_argument("--re", type=float, default=20)
    parser.add_argument("--k", type=int, default=3)
    parser.add_argument("--cells", type=int, default=40)
    parser.add_argument("--h", type=float, default=0.01)
    parser.add_argument("--h-local", type=float, default=0.002)
    return parser.parse_args()


def make_mesh(options: argparse.Namespace) -> ng.Mesh:
    if options.flow == "cavity":
        cells = options.cells
        return MakeStructured2DMesh(quads=False, nx=cells, ny=cells, mapping=lambda s, t: (stretched(s), stretched(t)))
    channel = SplineGeometry()
    channel.AddRectangle((0, 0), (2.2, HEIGHT), bcs=("wall", "outlet", "wall", "inlet"))
    channel.AddCircle((0.2, 0.2), DIAMETER / 2, bc="cylinder", maxh=options.h_local, leftdomain=0, rightdomain=1)
    mesh = ng.Mesh(channel.GenerateMesh(maxh=options.h))
    mesh.Curve(options.k)
    return mesh


def viscosity(flow: str, re: float) -> float:
    return (1 if flow == "cavity" else MEAN_INFLOW[flow] * DIAMETER) / re


def force_coefficients(flow: str, force: list[float]) -> dict[str, float]:
    drag, lift = (2 * part / (MEAN_INFLOW[flow] ** 2 * DIAMETER) for part in force)
    return {"drag": drag, "lift": lift}


def primary_vortex(u: ng.GridFunction, degree: int) -> dict[str, float]:
    mesh = u.space.mesh
    space = ng.H1(mesh, order=degree, dirichlet=".*")
    psi, (trial, test) = ng.GridFunction(space), space.TnT()
    slope = ng.grad(test)
    laplacian = ng.BilinearForm(ng.grad(trial) * slope * ng.dx, symmetric=True).Assemble().mat
    load = ng.LinearForm(u * ng.CF((slope[1], -slope[0])) * ng.dx).Assemble().vec
    psi.vec.data = laplacian.Inverse(space.FreeDofs(), inverse="sparsecholesky") * load
    return {"psi_primary": least_value(lambda points: psi(mesh(*points.T.copy())))}


def finish(state: ng.GridFunction, **answer: float) -> None:
    state.space.mesh.ngmesh.Save("ngsolve.vol")
    state.Save("ngsolve.state")
    print(json.dumps(answer))
