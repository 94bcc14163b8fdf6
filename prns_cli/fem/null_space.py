"""A local basis Z of the discretely divergence-free velocities that vanish where a condition fixes them.

Each vertex has its velocity and a value of the stream function, each edge the 2k - 3 modes that carry no flux of
their own, and each cell its solenoidal bubbles. docs/null-space.md derives this, and draws a cell's slots.
"""

import numpy as np

from prns_cli.fem.blocks import Block
from prns_cli.fem.boundary import Boundary
from prns_cli.fem.divergence import set_bubbles
from prns_cli.fem.element import trace_functions
from prns_cli.numerics import graph
from prns_cli.numerics.arrays import Array
from prns_cli.numerics.polynomials import EDGES, dimension

# A vertex has the slots u, v and psi. A cell's slots begin with those of its three vertices, and an edge's of its two.
PER_VERTEX, PSI = 3, 2
_CELL_VERTICES, _EDGE_ENDS = 3 * PER_VERTEX, 2 * PER_VERTEX


def _free_modes(k: int) -> list[int]:
    """The mode of each of an edge's own slots: all along its tangent, then all but the first along its normal."""
    return [*range(k - 1), *range(1, k - 1)]


def _through_flows(boundary: Boundary) -> Array:
    """(edges, n): a unit flux from the first open loop of the boundary to each other one, along a path of cells.

    No stream function can give such a flow, as it has a net flux through a closed loop.
    """
    mesh = boundary.space.mesh
    loop = graph.components(len(mesh.points), mesh.edges[np.concatenate([boundary.closed, boundary.open])])
    # One open edge of each loop.
    openings = boundary.open[np.unique(loop[mesh.edges[boundary.open, 0]], return_index=True)[1]]
    fluxes = np.zeros((len(mesh.edges), max(len(openings) - 1, 0)))
    if len(openings) < 2:
        return fluxes
    predecessors = np.full((len(mesh.cells), 2), -1)
    for cells, parents, edges in graph.spread(
        len(mesh.cells), mesh.edge_sides // 3, mesh.edge_sides[openings[:1], 0] // 3
    ):
        predecessors[cells] = np.stack([parents, edges], axis=1)
    for flux, opening in zip(fluxes.T, openings[1:], strict=True):
        flux[[openings[0], opening]] = boundary.outward(np.array([openings[0], opening])) * [1, -1]
        cell = mesh.edge_sides[opening, 0] // 3
        while predecessors[cell, 0] >= 0:
            parent, edge = predecessors[cell]
            flux[edge], cell = mesh.outward[cell] @ (mesh.cell_edges[cell] == edge), parent
    return fluxes


class NullSpace:
    """`slots` (cells, width) lists each cell's unknowns: by vertex, by edge, the through-flows, and then its own."""

    def __init__(self, boundary: Boundary) -> None:
        self.space, self._vertex_axes = boundary.space, boundary.vertex_axes
        mesh, k = self.space.mesh, self.space.k
        # All vertices of one connected wall share their stream function.
        wall = graph.components(len(mesh.points), mesh.edges[boundary.closed])
        through_flows = _through_flows(boundary)
        self._number(boundary, wall, through_flows)
        # Stream function and bubbles count in local lengths, so that all unknowns are velocities of like weight.
        lengths = np.hypot(*self.space.chords)
        self.cell_lengths = lengths[mesh.cell_edges[:, 0]]
        reach = np.full(len(mesh.points), np.inf)
        np.minimum.at(reach, wall[mesh.edges].ravel(), np.repeat(lengths, 2))
        self._edge_maps = self._map_edges(boundary, reach[wall], through_flows * lengths.min())
        # (3, an edge's slots): where they stand among the cell's, for each of its edges.
        ends = (PER_VERTEX * EDGES[:, :, None] + np.arange(PER_VERTEX)).reshape(3, _EDGE_ENDS)
        modes = _CELL_VERTICES + np.arange(3 * (2 * k - 3)).reshape(3, -1)
        shared = np.tile(modes.max() + 1 + np.arange(through_flows.shape[1]), (3, 1))
        self._edge_columns = np.hstack([ends, modes, shared])

    def _number(self, boundary: Boundary, wall: Array, through_flows: Array) -> None:
        """Number the unknowns. One that is fixed gets the number `size`."""
        mesh, k = self.space.mesh, self.space.k
        has_psi = wall == np.arange(len(wall))
        has_psi[wall[mesh.edges[boundary.closed[0], 0]]] = False
        live = [
            np.vstack([boundary.vertex_axes.any(axis=1), has_psi]).T,
            np.repeat(boundary.edge_axes.any(axis=1).T, [k - 1, k - 2], axis=1),
            np.ones((len(mesh.cells), dimension(k - 3)), dtype=bool),
            np.ones(through_flows.shape[1], dtype=bool),
        ]
        flat = np.concatenate([part.ravel() for part in live])
        self.size = int(flat.sum())
        numbers = np.split(np.where(flat, np.cumsum(flat) - 1, self.size), np.cumsum([part.size for part in live]))
        vertex, edge, self._own_slots, through = (n.reshape(part.shape) for n, part in zip(numbers, live, strict=False))
        vertex[:, PSI] = vertex[wall, PSI]
        through = np.where(through_flows != 0, through, self.size)
        self._vertex_slots = np.ascontiguousarray(vertex[:, :PSI].T)
        self._edge_slots = np.hstack([vertex[mesh.edges].reshape(-1, _EDGE_ENDS), edge, through])
        by_cell = [vertex[mesh.cells].reshape(-1, _CELL_VERTICES), edge[mesh.cell_edges].reshape(len(mesh.cells), -1)]
        self.slots = np.hstack([*by_cell, through[mesh.cell_edges].min(axis=1), self._own_slots])
        # Users see the count after static condensation, as is usual.
        self.coupled = self.size - self._own_slots.size

    def _map_edges(self, boundary: Boundary, psi_scale: Array, through_flows: Array) -> Array:
        """(edges, 2 * (k - 1), slots): each edge's modes, from the unknowns of its ends and its own."""
        space, k = self.space, self.space.k
        ends, weights, (tangent, normal) = space.mesh.edges.T, space.flux_weights, boundary.edge_axes
        maps = np.zeros((len(through_flows), 2, k - 1, self._edge_slots.shape[1]))
        for i, mode in enumerate(_free_modes(k)):
            maps[:, :, mode, _EDGE_ENDS + i] = (tangent if i < k - 1 else normal).T
        # For a unit of each slot: the flux that the edge should have, less what it has without its first normal mode.
        missing = -np.einsum("pem,epms->es", weights[:, :, 2:], maps)
        for end, sign in enumerate((-1, 1)):
            axes, slots = boundary.vertex_axes[:, :, ends[end]], missing[:, PER_VERTEX * end :]
            slots[:, :PSI] = -np.einsum("pe,ape->ea", weights[:, :, end], axes)
            slots[:, PSI] = sign * psi_scale[ends[end]]
            slots[boundary.closed, PSI] = 0  # both ends of a wall's edge have the same unknown
        missing[:, _EDGE_ENDS + 2 * k - 3 :] = through_flows
        maps[:, :, 0] += space.unit_flux_modes.T[:, :, None] * missing[:, None, :]
        return maps.reshape(len(maps), 2 * (k - 1), -1)

    def expand(self, x: Array) -> Array:
        """Z x."""
        space, x = self.space, np.append(x, 0)
        u = np.zeros(space.size)
        space.at_vertices(u)[:] = np.einsum("apv,av->pv", self._vertex_axes, x[self._vertex_slots])
        modes = np.einsum("ems,es->em", self._edge_maps, x[self._edge_slots])
        space.on_edges(u)[:] = modes.reshape(len(modes), 2, -1).swapaxes(0, 1)
        own = x[self._own_slots].T * self.cell_lengths
        for block in space.blocks:
            set_bubbles(block, u, own[:, block.cells])
        return u

    def restrict(self, residual: Array) -> Array:
        """The transpose of `expand`."""
        space, x, moments = self.space, np.zeros(self.size + 1), dimension(self.space.k - 1)

        def through_bubbles(block: Block) -> Array:
            parts = block.bubble_inverse.transposed(residual[block.dofs[block.bubbles]])
            x[self._own_slots[block.cells].T] = parts[moments - 1 :] * self.cell_lengths[block.cells]
            return block.divergence.transposed(np.vstack([np.zeros(len(block.cells)), parts[: moments - 1]]))

        rest = residual - space.assemble(through_bubbles)
        x[self._vertex_slots] = np.einsum("apv,pv->av", self._vertex_axes, space.at_vertices(rest))
        modes = space.on_edges(rest).swapaxes(0, 1).reshape(len(self._edge_maps), -1)
        np.add.at(x, self._edge_slots.ravel(), np.einsum("ems,em->es", self._edge_maps, modes).ravel())
        return x[:-1]

    def skeleton_entries(self, cells: Array) -> tuple[Array, Array, Array]:
        """Z on these cells' vertices and edges: each entry's function and slot, and the values (cells, 2, entries)."""
        mesh, k = self.space.mesh, self.space.k
        maps = self._edge_maps.reshape(len(self._edge_maps), 2, k - 1, -1)
        # An edge's first mode makes up its flux, so it depends on every slot. The others have two slots each.
        is_entry = np.zeros(maps.shape[2:], dtype=bool)
        is_entry[0] = is_entry[_free_modes(k), _EDGE_ENDS + np.arange(2 * k - 3)] = True
        modes, slots = np.nonzero(is_entry)
        parts = []
        for i, (functions, columns) in enumerate(zip(trace_functions(k), self._edge_columns, strict=True)):
            at_vertex = self._vertex_axes[:, :, mesh.cells[cells, i]].T
            parts.append((np.full(PSI, i), PER_VERTEX * i + np.arange(PSI), at_vertex))
            parts.append((functions[2 + modes], columns[slots], maps[mesh.cell_edges[cells, i]][:, :, modes, slots]))
        functions, columns, values = (np.concatenate(each, axis=-1) for each in zip(*parts, strict=True))
        return functions, columns, values

    def on_skeleton(self, cells: Array) -> Array:
        """The same as dense matrices (cells, 2, 3 * k, width)."""
        functions, slots, values = self.skeleton_entries(cells)
        z = np.zeros((len(cells), 2, 3 * self.space.k, self.slots.shape[1]))
        z[:, :, functions, slots] = values
        return z

    def on_block(self, block: Block) -> Array:
        """Z on a block's cells: (cells, 2 * functions, width)."""
        count, width, own = len(block.cells), self.slots.shape[1], self._own_slots.shape[1]
        bubbles = np.zeros((count, 2, dimension(self.space.k - 2), width))
        z = np.concatenate([self.on_skeleton(block.cells), bubbles], axis=2).reshape(count, -1, width)
        solenoidal = np.eye(own, width, width - own) * self.cell_lengths[block.cells, None, None]
        wanted = np.concatenate([-(block.divergence.dense()[:, 1:] @ z), solenoidal], axis=1)
        z[:, block.bubbles] = block.bubble_inverse.dense() @ wanted
        return z
