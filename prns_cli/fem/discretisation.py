"""One problem on one mesh at one degree: its residual, and its Jacobian on the null space."""

from collections.abc import Callable
from functools import cached_property
from typing import Protocol

import numpy as np

from prns_cli.fem import weak_form
from prns_cli.fem.anchoring import AnchoredNullSpace
from prns_cli.fem.blocks import Block
from prns_cli.fem.boundary import Boundary
from prns_cli.fem.boundary_values import boundary_values
from prns_cli.fem.damping import Damping
from prns_cli.fem.divergence import DivergenceInverse
from prns_cli.fem.element import trace_functions
from prns_cli.fem.load import assemble_load
from prns_cli.fem.space import Space
from prns_cli.fem.straight.jacobian import StraightJacobian
from prns_cli.fem.transfer import Transfer
from prns_cli.fem.weak_form import EdgeTerms, ReducedBlock
from prns_cli.mesh.mesh import Mesh
from prns_cli.numerics.arrays import Array
from prns_cli.numerics.multifrontal.solver import Multifrontal
from prns_cli.numerics.threads import parallel_each
from prns_cli.problem.problem import Problem, data_of, with_its_constants
from prns_cli.problem.validation import check_boundary_names

# Of the natural norm. A weaker state is measured against the first, as it may be on its way to rest.
_FAINT, _ROUND_OFF = 1e-3, 1e-9


class Unknowns(Protocol):
    """What the Jacobian acts on. `expand` makes a change of state of them, and `restrict` is its transpose."""

    slots: Array
    size: int
    coupled: int

    def expand(self, x: Array) -> Array: ...

    def restrict(self, residual: Array) -> Array: ...


class Discretisation:
    """The viscosity is an argument throughout, as continuation varies it.

    A state `u` begins with the velocity, and here it is nothing else. `heat.buoyant` adds to it.
    """

    natural_norm = 0.0  # of a state in strong convection, where buoyancy could drive one

    def __init__(self, problem: Problem, mesh: Mesh, k: int, robust: bool) -> None:
        check_boundary_names(problem, mesh.boundaries)
        self.problem = problem
        self.space = Space(mesh, k, robust)
        self.boundary = Boundary(self.space, problem.boundary)
        self._given = boundary_values(self.boundary, problem.constants)
        self.null_space = AnchoredNullSpace(self.boundary)
        self.unknowns: Unknowns = self.null_space
        self.amplitudes = self.space.amplitudes
        self.divergence_inverse = DivergenceInverse(self.boundary)
        self._open = EdgeTerms(self.boundary, self.boundary.open)
        self.load = assemble_load(self.boundary, self.divergence_inverse, problem)
        self._kept: dict[Block, ReducedBlock] = {}
        self.linearised_at = np.zeros(0)  # the velocity of the last factorisation

    def pose(self, problem: Problem) -> None:
        """Take other data, with the same geometry and the same kinds of condition. The factors stay."""
        if data_of(problem) != data_of(self.problem):
            boundary, given = self.boundary, self._given
            if with_its_constants(problem, problem.boundary) != with_its_constants(self.problem, self.problem.boundary):
                boundary = Boundary(self.space, problem.boundary)
                given = boundary_values(boundary, problem.constants)
            self.load = assemble_load(boundary, self.divergence_inverse, problem)
            self.boundary, self._given = boundary, given
        self.problem = problem

    @property
    def size(self) -> int:
        return len(self.amplitudes)

    def norm(self, u: Array) -> float:
        """Every cell counts alike, so a small cell's error cannot hide."""
        return float(np.linalg.norm(u * self.amplitudes))

    def magnitude(self, u: Array) -> float:
        """What a change of this state is measured against."""
        return max(self.norm(u), _FAINT * self.natural_norm)

    def is_at_rest(self, u: Array) -> bool:
        """Whether the state is only the round-off of a balance between buoyancy and pressure."""
        return self.norm(u) < _ROUND_OFF * self.natural_norm

    def nodal(self, u: Array) -> Array:
        """(components, cells, nodes): a state apart from its basis."""
        return self.space.nodal(u)

    def interpolation_from(self, source: Mesh) -> Callable[[Array, int], Array]:
        """What makes a state of `nodal` values on another mesh, given their k."""
        transfer = Transfer(source, self.space)
        return lambda nodal, k: transfer(nodal[:2], k)

    def admissible(self, guess: Array) -> Array:
        """A divergence-free velocity near `guess` that meets the boundary conditions."""
        return self.divergence_inverse.make_solenoidal(self._given + self.boundary.free_part(guess - self._given))

    def convecting(self, u: Array) -> Array:
        """The velocity for the terms of inertia, which Stokes flow lacks."""
        return u if self.problem.inertia else np.zeros_like(u)

    def _friction(self, u: Array, viscosity: float) -> Array:
        return viscosity * self.space.assemble(lambda block: weak_form.viscous_term(block, u[block.dofs]))

    def viscous_term(self, u: Array, viscosity: float) -> Array:
        """The part of the residual that goes with the viscosity."""
        return self._friction(u, viscosity)

    def stokes_residual(self, u: Array, viscosity: float) -> Array:
        return self._friction(u, viscosity) - self.load.vector

    def residual(self, u: Array, viscosity: float, damping: Damping | None = None) -> Array:
        """Tested with every velocity basis function, and without the pressure term."""
        if not self.problem.inertia:
            return self._friction(u, viscosity) - self.load.vector

        def cell_terms(block: Block) -> Array:
            local = u[block.dofs]
            terms = viscosity * weak_form.viscous_term(block, local) + weak_form.convection_term(block, local)
            return terms + damping.term(block, local) if damping else terms

        return self.space.assemble(cell_terms) + self._open.kinetic_term(u) - self.load.vector

    def reduced(self, block: Block) -> ReducedBlock:
        """For curved cells, which are few and costly, so it is kept."""
        if block not in self._kept:
            self._kept[block] = weak_form.reduce_block(block, self.null_space.on_block(block))
        return self._kept[block]

    def jacobian(self, u: Array, viscosity: float, damping: Damping | None = None) -> Array:
        """Cell matrices (cells, width, width) on the `slots` of the unknowns."""
        whole, matrices = self._empty_matrices()
        straight, u = self._straight, self.convecting(u)

        def fill(block: Block) -> None:
            local = u[block.dofs]
            if block.curved:
                reduced = self.reduced(block)
                convection = weak_form.convection_derivative(block, reduced, local)
                matrices[block.cells] = viscosity * reduced.viscous + convection
            else:
                straight[block].fill(whole, local, viscosity, damping.weights[block] if damping else None)

        parallel_each(fill, self.space.blocks)
        if len(self.boundary.open):
            cells, sides = np.divmod(self.space.mesh.edge_sides[self.boundary.open, 0], 3)
            on_edge = trace_functions(self.space.k)[sides][:, None, :, None]
            traces = np.take_along_axis(self.null_space.on_skeleton(cells), on_edge, axis=2)
            np.add.at(matrices, cells, self._open.kinetic_derivative(u, traces))
        return whole

    def stokes_jacobian(self) -> Array:
        """That of `viscous_term`, at a viscosity of 1."""
        return self.jacobian(np.zeros(self.size), 1.0)

    def mass(self) -> Array:
        """The cell matrices of the time derivative, laid out as the Jacobian's."""
        (whole, matrices), straight = self._empty_matrices(), self._straight

        def fill(block: Block) -> None:
            if block.curved:
                matrices[block.cells] = weak_form.mass_matrices(self.space, block, self.reduced(block))
            else:
                straight[block].fill_mass(whole)

        parallel_each(fill, self.space.blocks)
        return whole

    @cached_property
    def _straight(self) -> dict[Block, StraightJacobian]:
        return {block: StraightJacobian(self.null_space, block) for block in self.space.blocks if not block.curved}

    def _empty_matrices(self) -> tuple[Array, Array]:
        """For all unknowns, and a view of the velocity's part."""
        (cells, width), own = self.unknowns.slots.shape, self.null_space.slots.shape[1]
        whole = np.empty((cells, width, width))
        return whole, whole[:, :own, :own]

    @cached_property
    def _solver(self) -> Multifrontal:
        return Multifrontal(self.unknowns.slots, self.space.leaves, self.unknowns.size)

    def factorise(self, u: Array, viscosity: float, damping: Damping | None = None) -> None:
        self._solver.factorise(self.jacobian(u, viscosity, damping))
        self.linearised_at = u

    def factorise_stokes(self) -> None:
        self._solver.factorise(self.stokes_jacobian())

    def determinant_sign(self) -> int:
        """Of the last factorised Jacobian. It is 1 for Stokes flow on any mesh, whose matrix is positive definite."""
        return self._solver.determinant_sign()

    def release(self) -> None:
        """Give back the memory of the factorisation."""
        self._kept.clear()
        for name in ("_solver", "_straight"):
            self.__dict__.pop(name, None)

    def update(self, residual: Array) -> Array:
        """The change of velocity that cancels a residual, by the last factorised Jacobian."""
        return self.unknowns.expand(-self._solver.solve(self.unknowns.restrict(residual)))

    def adjoint(self, functional: Array) -> Array:
        """The divergence-free z with J(v, z) = functional(v) for all such v, by the last factorised Jacobian."""
        return self.unknowns.expand(self._solver.solve_transposed(self.unknowns.restrict(functional)))
