"""A solved flow, and the questions that it answers."""

import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, overload

import numpy as np
from numpy.typing import ArrayLike

from prns_cli.analysis import crossings, jumps, means, pressure_level, segments, separation, symmetry, vortices
from prns_cli.analysis.vortices import Vortex
from prns_cli.fields.heat_flow import HeatFlow
from prns_cli.fields.reaction import Reaction
from prns_cli.formula.values import Point
from prns_cli.numerics.arrays import Array
from prns_cli.problem.conditions import Slip
from prns_cli.problem.rayleigh import flow_number
from prns_cli.results.plots.choices import Picture, Window
from prns_cli.results.result import Result, is_at_rest
from prns_cli.results.view import as_html
from prns_cli.support.atomic import write_atomically
from prns_cli.support.errors import InputError, PrnsWarning

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from prns_cli.fields.grid_functions import NGSolveFlow


@dataclass(eq=False, repr=False)
class Solution(Result):
    """A solved flow, as `solve` and `load` return it.

    Its numbers are in the problem's own units, and per unit depth. Unless the problem has a `density`, pressures and
    forces are divided by the density. Wherever a method takes a `name`, that is a boundary's or a group's.

    Attributes:
        quantities (dict): What was measured, by name. Each is a number or a list of [x, y].
        uncertainty (dict | None): The estimated absolute error of each quantity, with `tolerance` or `estimate`.
        references (dict): The published `Reference` for each quantity that has one.
        warnings (list): Reasons to distrust it, such as a mesh that is too coarse.
        tolerance (Accuracy | None): What became of the tolerance, if one was asked for.
        problem (Problem): What was solved.
        run (Run): The parameters and the discretisation.
        unknowns (int): The size of the linear systems.
        seconds (float): The time that the solve took.
        converged (bool): False for a state that was saved on the way, which has no quantities or forces.
        reached_re (float | None): The Reynolds number of such a state.
    """

    _questions: set[tuple[str, str]] | None = field(default=None, init=False)

    def __repr__(self) -> str:
        state = "" if self.converged else ", not converged"
        number = flow_number(self.problem)(self.problem.re)
        return f"<Solution of {self.run.benchmark}, {number}, k = {self.run.k}, {self.run.method}{state}>"

    def _repr_html_(self) -> str:
        return as_html(self)

    def probe(self, points: ArrayLike) -> dict[str, Array]:
        """The fields at points.

        Args:
            points: One (x, y), or a list or an (n, 2) array of them.

        Returns:
            Arrays with a value for each point, under the keys "x", "y", "u", "v", "pressure", "vorticity", "psi",
                "inside" and, with heat, "temperature". Where "inside" is false, the fields are NaN.
        """
        try:
            array = np.asarray(points, dtype=float)
        except (TypeError, ValueError) as error:
            raise InputError(f"Points must be pairs of numbers, as in [(0.5, 0.25)]: {error}") from error
        if array.size and (array.ndim not in (1, 2) or array.shape[-1] != 2):
            raise InputError(f"Points must be pairs of numbers, of shape (n, 2), not of shape {array.shape}.")
        array = array.reshape(-1, 2)
        self._asked("pressure")
        return {"x": array[:, 0].copy(), "y": array[:, 1].copy(), **self.fields.probe(array)}

    def force(self, name: str) -> tuple[float, float]:
        """The force (fx, fy) of the fluid on the boundary `name`, from both pressure and friction."""
        reaction = self._reaction(name)
        self._asked("force", name)
        return reaction.force_x, reaction.force_y

    def drag_and_lift(self, name: str) -> tuple[float, float]:
        """The coefficients (drag, lift) of the boundary `name`.

        They are the force along the problem's `direction` and to the left of it, each times 2 / (density *
        velocity_scale^2 * length_scale).
        """
        problem, reaction = self.problem, self._reaction(name)
        self._asked("force", name)
        if self._questions is None and (stream := crossings.tilted_stream(self.fields, problem)):
            warnings.warn(crossings.direction_warning(stream), PrnsWarning, stacklevel=2)
        x, y = (1.0, 0.0) if problem.direction is None else problem.direction
        unit = math.hypot(x, y) * (problem.density * problem.velocity_scale**2 * problem.length_scale / 2)
        along, across = reaction.force_x * x + reaction.force_y * y, reaction.force_y * x - reaction.force_x * y
        return float(along / unit), float(across / unit)

    def torque(self, name: str) -> float:
        """The anticlockwise torque of the fluid on the boundary `name`, about that boundary's centroid."""
        torque = self._reaction(name).torque
        self._asked("torque", name)
        return torque

    def flux(self, name: str) -> float:
        """The volume per time that leaves through the boundary `name`. It is negative at an inlet."""
        return self._reaction(name).flux

    def heat(self, name: str) -> float:
        """The heat that is conducted into the fluid through the boundary `name`.

        It is the integral of diffusivity * dT/dn, with n out of the fluid. Times the density and the specific heat, it
        is a power per depth.
        """
        conducted = self._heat_flow(name).conducted
        self._asked("heat", name)
        return conducted

    def convected_heat(self, name: str) -> float:
        """The heat that the flow carries in through the boundary `name`, in the units of `heat`.

        It is the integral of -(T - reference) u.n, with n out of the fluid.
        """
        return self._heat_flow(name).convected

    def mean_pressure(self, name: str) -> float:
        """The mean of the static pressure along the boundary `name`."""
        members = self._boundaries(name)
        self._asked("mean pressure", name)
        return means.mean_pressure(self.fields, *members)

    def vortices(self) -> list[Vortex]:
        """The centre of every eddy: the extrema of the stream function inside the domain, largest |psi| first.

        The values of an eddy that is no larger than a cell can be wrong many times over.
        """
        return [] if is_at_rest(self) else vortices.find_vortices(self.fields)

    def separation(self, *names: str) -> list[list[float]]:
        """Where the flow leaves the boundaries `names`, or comes back to them.

        Returns:
            The [x, y] of each change of sign of the wall shear, sorted by x. A slip wall has none.
        """
        if not names:
            raise InputError("separation needs the name of at least one boundary.")
        sheared = [name for name in self._boundaries(*names) if not isinstance(self.problem.boundary[name], Slip)]
        return [] if is_at_rest(self) else separation.separation_points(self.fields, sheared)

    def extremum(
        self, field: str, start: Point, end: Point, kind: Literal["min", "max"] = "min"
    ) -> tuple[float, float, float]:
        """The least or the greatest value of a field on a straight segment.

        Args:
            field: "u", "v", "pressure", "vorticity", "psi" or "temperature".
            start: The (x, y) of one end.
            end: That of the other.
            kind: "min" or "max".

        Returns:
            The value, and the x and y at which it is taken.
        """
        self._asked(field)
        return segments.extremum(self.fields, field, start, end, kind)

    def zeros(self, field: str, start: Point, end: Point) -> list[list[float]]:
        """Where a field changes its sign on a straight segment.

        Args:
            field: "u", "v", "pressure", "vorticity", "psi" or "temperature".
            start: The (x, y) of one end.
            end: That of the other.

        Returns:
            The [x, y] of each change, in order from `start`.
        """
        self._asked(field)
        return segments.zeros(self.fields, field, start, end)

    def asymmetry(self, y: float) -> float:
        """The relative L2 distance of the velocity from its mirror image in the horizontal line at `y`.

        It is zero for a symmetric flow.
        """
        return symmetry.asymmetry(self.fields, y)

    def to_ngsolve(self) -> "NGSolveFlow":
        """The curved and named `mesh`, with `velocity`, `pressure` and any `temperature` as NGSolve's GridFunctions."""
        from prns_cli.fields.grid_functions import as_ngsolve

        return as_ngsolve(self.fields)

    @overload
    def plot(  # type: ignore[overload-overlap]
        self, field: Literal["centrelines"], *, window: Window | None = None, ax: Any = None
    ) -> "list[Axes]": ...

    @overload
    def plot(
        self, field: Picture = ..., *, streamlines: bool = ..., window: Window | None = ..., ax: "Axes | None" = ...
    ) -> "Axes": ...

    def plot(
        self, field: Picture = "streamlines", *, streamlines: bool = False, window: Window | None = None, ax: Any = None
    ) -> "Axes | list[Axes]":
        """Draw the flow.

        Args:
            field: "streamlines", "speed", "pressure", "vorticity", "temperature", "centrelines", "mesh" or
                "boundaries".
            streamlines: Whether to draw them over the field.
            window: The part to show, as (x0, y0, x1, y1).
            ax: Matplotlib axes to draw into, or a pair of them for the centrelines. By default a new figure is made.

        Returns:
            The axes, or the pair of them.
        """
        from prns_cli.results.plots.axes import draw_into

        axes = draw_into(ax, self, field, window, streamlines)
        return axes if field == "centrelines" else axes[0]

    def save(self, path: str | Path) -> None:
        """Write the result file to `path`, which by custom ends in .vtkhdf. `load` and ParaView read it.

        An older file of that name is replaced only once the new one is whole.
        """
        from prns_cli.results.file import file_image  # HDF5 would add to a solve's peak of memory

        write_atomically(path, file_image(self))

    def _boundaries(self, *names: str) -> list[str]:
        """Those that these names of boundaries and groups stand for."""
        known = [*self.fields.mesh.boundaries, *self.problem.groups]
        for name in names:
            if name not in known:
                raise InputError(f"There is no boundary {name!r}. The mesh has {', '.join(map(repr, known))}.")
        return [member for name in names for member in self.problem.members(name)]

    def _asked(self, what: str, boundary: str = "") -> None:
        """Warn the caller of an infinite or arbitrary answer. During a `measure`, only note the question."""
        if self._questions is not None:
            if boundary or what == "pressure":
                self._questions.add((what, boundary))
        elif boundary:
            for message in self._boundary_warnings(what, boundary):
                warnings.warn(message, PrnsWarning, stacklevel=3)

    def _boundary_warnings(self, what: str, boundary: str) -> Iterator[str]:
        if what == "heat":
            from prns_cli.analysis.heat import infinite_heat_warning  # it would load the solver with every result

            yield from filter(None, [infinite_heat_warning(self.fields.mesh, self.problem, boundary)])
            return
        if jump := jumps.divergence_warning(self.fields.mesh, self.problem, boundary):
            yield jump
        if self.problem.is_closed:
            unit = pressure_level.unit_reaction(self.fields.mesh, *self.problem.members(boundary))
            parts = {
                "force": {"force along x": unit.force_x, "force along y": unit.force_y},
                "torque": {"torque": unit.torque},
            }.get(what, {what: 1.0})
            if moved := [part for part, share in parts.items() if share]:
                yield pressure_level.level_warning(f"the {' and the '.join(moved)} on {boundary!r}")

    def _reaction(self, name: str) -> Reaction:
        self._boundaries(name)
        if not self.converged:
            raise InputError("This is a state saved on the way, which has no forces. Finish the solve from it first.")
        return self.reactions[name]

    def _heat_flow(self, name: str) -> HeatFlow:
        self._boundaries(name)
        if self.problem.heat is None:
            raise InputError("This flow has no temperature, and so no heat. Give its problem a `heat`.")
        if not self.converged:
            raise InputError("This is a state saved on the way, which has no heat. Finish the solve from it first.")
        return self.heat_flows[name]


@contextmanager
def noting_questions(solution: Solution) -> Iterator[set[tuple[str, str]]]:
    """Within the block, questions about stresses give no warning, and are gathered as pairs (what, boundary)."""
    solution._questions = set()
    try:
        yield solution._questions
    finally:
        solution._questions = None


def load(path: str | Path) -> Solution:
    """Read a result file.

    Args:
        path: A file that `prns solve` or `Solution.save` wrote, in this release or an earlier one.

    Returns:
        The solution. Check its `converged`, as the file may hold a state that was saved on the way.
    """
    from prns_cli.results.file import read_result

    return Solution(**vars(read_result(path)))
