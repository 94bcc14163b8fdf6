"""The nodes, elements and physical groups of a Gmsh file, as meshio reads them."""

import struct
import tempfile
from collections.abc import Iterator
from typing import IO, Any, NamedTuple

import meshio
import numpy as np
from meshio.gmsh._gmsh41 import _read_entities

from prns_cli.errors import InputError
from prns_cli.mesh.msh_sections import PARAMETRIC, SAVE_AGAIN, Sections, group_names, read_sections
from prns_cli.numerics.arrays import Array


class Block(NamedTuple):
    """Elements of one type that are in the same groups."""

    dimension: int
    kind: str  # meshio's name, such as "triangle6"
    nodes: Array  # (elements, nodes), in Gmsh's order
    groups: list[str]


def read_msh(content: bytes) -> tuple[Array, list[Block]]:
    """The points (nodes, 3) and the elements. A group without a name goes by its number."""
    sections = read_sections(content)
    names = group_names(sections)
    try:
        raw, entities = _parse(sections)
        _check_complete(sections, raw)
        blocks = [
            Block(cells.dim, cells.type, nodes, [names.get((cells.dim, tag), str(tag)) for tag in tags])
            for number, cells in enumerate(raw.cells)
            for nodes, tags in _by_group(raw, number, entities)
        ]
    except (meshio.ReadError, ValueError, LookupError, TypeError, ArithmeticError, MemoryError, struct.error) as error:
        raise InputError(_complaint(error)) from None
    return raw.points, blocks


def _complaint(error: Exception) -> str:
    if "parametric" in str(error):
        return PARAMETRIC
    if isinstance(error, KeyError):  # as from an unknown type of element
        return f"its elements are damaged, or need Mesh.SecondOrderIncomplete = 0 to be read. {SAVE_AGAIN}"
    return f"its nodes or elements are cut short or damaged. {SAVE_AGAIN}"


def _parse(sections: Sections) -> tuple[Any, Any]:
    """The mesh, and the groups of each entity of version 4.

    Given the whole file, meshio keeps only an entity's first group, and fails if some entities have none.
    """
    with tempfile.TemporaryFile() as file:  # It reads with numpy.fromfile, which needs a real file.
        _fill(file, sections, "MeshFormat", "Nodes", "Elements")
        raw = meshio.gmsh.main.read_buffer(file)
        if "Entities" not in sections.bodies:
            return raw, None
        _fill(file, sections, "Entities")
        file.readline()
        return raw, _read_entities(file, sections.is_text, sections.size_bytes)[0]


def _fill(file: IO[bytes], sections: Sections, *names: str) -> None:
    file.seek(0)
    file.truncate()
    for name in names:
        body = sections.bodies[name]
        if sections.is_text:
            body = b"\n".join(line for line in body.split(b"\n") if line.strip())
        file.write(b"$%b\n%b\n$End%b\n" % (name.encode(), body, name.encode()))
    file.seek(0)


def _check_complete(sections: Sections, raw: Any) -> None:
    """meshio trusts the counts and the node numbers, and where they are wrong may return another mesh unawares."""
    if any((cells.data < 0).any() for cells in raw.cells):
        raise ValueError("an element has a node that is not listed")
    if not sections.is_text:
        return
    nodes, elements = (sections.bodies[name].split() for name in ("Nodes", "Elements"))
    if sections.major == 4:
        node_words = 4 + 4 * int(nodes[0]) + 4 * len(raw.points)
        element_words = 4 + sum(4 + len(cells) + cells.data.size for cells in raw.cells)
    else:
        rows = [line.split(maxsplit=3) for line in sections.bodies["Elements"].strip().split(b"\n")[1:]]
        node_words = 1 + 4 * len(raw.points)
        element_words = 1 + sum(3 + int(row[2]) for row in rows if row) + sum(c.data.size for c in raw.cells)
    if (len(nodes), len(elements)) != (node_words, element_words):
        raise ValueError("the counts are not those of the lists")


def _by_group(raw: Any, number: int, entities: Any) -> Iterator[tuple[Array, list[int]]]:
    cells = raw.cells[number]
    if not len(cells):
        return
    if entities is not None:
        # A curve that is added to a group backwards has the group's number negated.
        yield cells.data, [abs(int(tag)) for tag in entities[cells.dim][raw.cell_data["gmsh:geometrical"][number][0]]]
        return
    tags = raw.cell_data["gmsh:physical"][number] if "gmsh:physical" in raw.cell_data else np.zeros(len(cells))
    for tag in np.unique(tags):
        yield cells.data[tags == tag], [abs(int(tag))] if tag else []
