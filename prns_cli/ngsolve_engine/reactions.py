"""What the fluid does to each named boundary, from the residual of the forms."""

from collections.abc import Collection

import ngsolve as ng

from prns_cli.fields.reaction import Reaction
from prns_cli.ngsolve_engine.method import Method
from prns_cli.ngsolve_engine.recovery import kinetic_energy


def _rigid_motions(method: Method, names: Collection[str]) -> list[ng.CF]:
    """Both translations, and the rotation about the centroid of these boundaries."""
    length, x, y = (method.domain.integral(moment, names) for moment in (ng.CF(1), ng.x, ng.y))
    return [ng.CF((1, 0)), ng.CF((0, 1)), ng.CF((y / length - ng.y, ng.x - x / length))]


def _moving(method: Method, walls: Collection[str], motion: ng.CF) -> ng.GridFunction:
    """A test function that moves these walls. It reaches one edge into each boundary that adjoins."""
    test = ng.GridFunction(method.space)
    test.components[0].Set(motion, definedon=method.domain.region(walls), dual=True)
    method.constraints.reconstruct(test)
    return test


def reactions(method: Method, static: ng.CF) -> dict[str, Reaction]:
    """On a wall the residual, tested with a rigid motion, is the work of the traction in that motion."""
    domain, problem, residual = method.domain, method.domain.problem, method.residual()
    gradient, nu, n = ng.BoundaryFromVolumeCF(ng.Grad(method.u)), method.nu, domain.normal
    traction = nu * gradient * n - ng.BoundaryFromVolumeCF(static) * n
    # nu (grad u)^T n completes the viscous stress. As div u = 0, the derivative along the boundary decides it.
    along = gradient * ng.CF((-n[1], n[0]))
    transposed = nu * ng.CF((-along[1], along[0]))

    def work(names: Collection[str], motion: ng.CF) -> float:
        total = domain.integral((transposed - domain.open_pressure * n) * motion, names)
        if walls := set(names) - set(domain.open):
            test = _moving(method, walls, motion)
            v, others = test.components[0], set(domain.closed) - walls
            total += ng.InnerProduct(residual, test.vec) - domain.integral(traction * v, others)
            total += domain.integral(kinetic_energy(method) * (v * n), domain.closed)  # the residual's p is Bernoulli's
        return total

    def reaction(names: Collection[str]) -> Reaction:
        x, y, torque = (-problem.density * work(names, motion) + 0.0 for motion in _rigid_motions(method, names))
        return Reaction(x, y, torque, domain.integral(method.u * n, names))  # adding zero cleared the sign of -0

    return {name: reaction(problem.members(name)) for name in [*sorted(domain.names), *problem.groups]}
