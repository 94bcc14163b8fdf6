"""Writes small Gmsh files, by the MSH format's own description."""

import struct

import numpy as np

from prns_cli.numerics.quadrature import triangle_rule

DIMENSIONS = {1: 1, 8: 1, 2: 2, 3: 2, 9: 2, 10: 2, 4: 3}  # by Gmsh's element type


def area(mesh):
    points, weights = triangle_rule(2 * mesh.degree)
    (a, b), (c, d) = mesh.jacobians(slice(None), points)
    return (np.abs(a * d - b * c) @ weights).sum()


def msh(points, blocks, names, version="4.1", binary=False):
    """`blocks` are (element type, group numbers, rows of node indices), and `names` are by (dimension, number)."""

    def row(kinds, *values):
        return struct.pack(f"={kinds}", *values) if binary else " ".join(map(str, values)).encode() + b"\n"

    points = [(*map(float, point), 0.0)[:3] for point in points]
    blocks = [(kind, groups, (np.array(rows) + 1).tolist()) for kind, groups, rows in blocks]
    sections = {
        "MeshFormat": f"{version} {int(binary)} 8\n".encode() + row("i", 1) * binary,
        "PhysicalNames": "\n".join(
            [str(len(names)), *(f'{d} {n} "{name}"' for (d, n), name in names.items())]
        ).encode(),
        **(_version_2 if version == "2.2" else _version_4)(points, blocks, row, binary),
    }
    ended = {name: body if body.endswith(b"\n") and not binary else body + b"\n" for name, body in sections.items()}
    return b"".join(f"${name}\n".encode() + body + f"$End{name}\n".encode() for name, body in ended.items())


def _version_2(points, blocks, row, binary):
    elements = [(kind, tag, nodes) for kind, groups, rows in blocks for tag in groups or [0] for nodes in rows]
    lines = [
        row("i" * (6 + len(nodes)), *((kind, 1, 2, i) if binary else (i, kind, 2)), tag, 1, *nodes)
        for i, (kind, tag, nodes) in enumerate(elements, 1)
    ]
    return {
        "Nodes": b"%d\n" % len(points) + b"".join(row("iddd", i, *point) for i, point in enumerate(points, 1)),
        "Elements": b"%d\n" % len(lines) + b"".join(lines),
    }


def _version_4(points, blocks, row, binary):
    blocks = sorted(blocks, key=lambda block: DIMENSIONS[block[0]])
    count, total = len(points), sum(len(rows) for _, _, rows in blocks)
    entities = row("QQQQ", *(sum(DIMENSIONS[kind] == d for kind, _, _ in blocks) for d in range(4)))
    elements = row("QQQQ", len(blocks), total, 1, total)
    tags = iter(range(1, total + 1))
    for entity, (kind, groups, rows) in enumerate(blocks, 1):
        entities += row(f"i6dQ{len(groups)}iQ", entity, *[0] * 6, len(groups), *groups, 0)
        elements += row("iiiQ", DIMENSIONS[kind], entity, kind, len(rows))
        elements += b"".join(row("Q" * (1 + len(nodes)), next(tags), *nodes) for nodes in rows)
    nodes = row("QQQQ", 1, count, 1, count) + row("iiiQ", 2, 1, 0, count)
    nodes += b"".join(row("Q", i + 1) for i in range(count)) + b"".join(row("ddd", *point) for point in points)
    return {"Entities": entities, "Nodes": nodes, "Elements": elements}
