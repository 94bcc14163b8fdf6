"""What the pressure's constant does to the forces. In a closed domain that constant is a convention."""

from dataclasses import replace

import numpy as np

from prns_cli.analysis.boundary import Trace, named_sides
from prns_cli.fields.reaction import Reaction
from prns_cli.mesh.mesh import Mesh

_CANCELLED = 1e-9  # of the boundary's length: what is left of the normals round a closed body


def unit_reaction(mesh: Mesh, *names: str) -> Reaction:
    """The force and the torque of a pressure of 1 on these boundaries, exactly zero where they cancel."""
    trace = Trace(mesh, named_sides(mesh, *names), 4 * mesh.degree)
    lengths = np.hypot(*trace.normals)
    offsets = trace.points - (trace.points * lengths).sum(axis=(1, 2), keepdims=True) / trace.length
    moments = offsets[0] * trace.normals[1] - offsets[1] * trace.normals[0]
    totals = np.append(trace.normals.sum(axis=(1, 2)), moments.sum())
    totals[np.abs(totals) < _CANCELLED * trace.length * np.array([1, 1, mesh.extent])] = 0
    return Reaction(*np.append(totals, 0).tolist())


def raised(reaction: Reaction, unit: Reaction, pressure: float) -> Reaction:
    names = ("force_x", "force_y", "torque")
    return replace(reaction, **{name: getattr(reaction, name) + pressure * getattr(unit, name) for name in names})


def level_warning(subject: str) -> str:
    return (
        f"No boundary is open, so the pressure is known only up to a constant, and that decides {subject}. prns gives "
        "the Bernoulli pressure a mean of zero. Use differences of pressure, or the force on a whole closed body."
    )
