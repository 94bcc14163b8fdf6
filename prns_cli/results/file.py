"""The result file: the fields in /VTKHDF, and all else that a result holds in /prns."""

import json
import platform
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from prns_cli.fields.heat_flow import HeatFlow
from prns_cli.fields.reaction import Reaction
from prns_cli.mesh.mesh import Mesh
from prns_cli.problem.benchmark import Reference
from prns_cli.problem.run import Accuracy, Run, Tolerance
from prns_cli.problem.serial import problem_from_json, problem_to_json
from prns_cli.results import schema
from prns_cli.results.origin import Origin
from prns_cli.results.result import Result
from prns_cli.results.vtkhdf import read_grid, write_grid
from prns_cli.solver.events import Iteration
from prns_cli.support.errors import InputError
from prns_cli.version import VERSION

_HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"


def file_image(result: Result) -> bytes:
    """The whole file. It is built in memory because HDF5 does not recover from a write that fails."""
    # It grows by blocks, which are filled with zeros. Of this size it takes about six, and wastes little.
    with h5py.File.in_memory(block_size=result.fields.velocity.nbytes + 2**16) as file:
        write_grid(file.create_group("VTKHDF"), result.fields)
        _write_run(file.create_group("prns"), result)
        file.flush()
        return file.id.get_file_image()


def read_result(path: str | Path) -> Result:
    with _opened(path) as file:
        group = file["prns"]
        outcome = _json(group, "tolerance")["outcome"] if "tolerance" in group else None
        heat = _json(group, "heat") if "heat" in group else {}
        return Result(
            run=_read_run(group),
            problem=problem_from_json(group["problem"].asstr()[()]),
            fields=read_grid(file["VTKHDF"], _read_mesh(group["mesh"])),
            reactions={name: Reaction(**schema.REACTION.read(r)) for name, r in _json(group, "reactions").items()},
            history=[_iteration(row) for row in group["history"][()].tolist()],
            quantities=_json(group, "quantities"),
            references={name: Reference(**schema.REFERENCE.read(r)) for name, r in _json(group, "references").items()},
            uncertainty=_json(group, "uncertainty"),
            tolerance=Accuracy(**schema.TOLERANCE_OUTCOME.read(outcome)) if outcome else None,
            origin=Origin(**schema.ORIGIN.read(_json(group, "origin"))) if "origin" in group else Origin(),
            heat_flows={name: HeatFlow(**schema.HEAT_FLOW.read(flow)) for name, flow in heat.items()},
            **schema.STATUS.read(_json(group, "status")),
        )


def read_run(path: str | Path) -> Run:
    """The run that a file was made for. The fields are not read."""
    with _opened(path) as file:
        return _read_run(file["prns"])


def _read_run(group: h5py.Group) -> Run:
    tolerance = None
    if "tolerance" in group:
        request = schema.TOLERANCE_REQUEST.read(_json(group, "tolerance")["request"])
        request["goals"] = tuple(request["goals"])
        tolerance = Tolerance(**request)
    return Run(**schema.RUN.read(_json(group, "run")), tolerance=tolerance)


def _iteration(row: tuple[Any, ...]) -> Iteration:
    return Iteration(**schema.ITERATION.read(dict(zip(schema.HISTORY_COLUMNS, row, strict=True))))


def _write_run(group: h5py.Group, result: Result) -> None:
    group.attrs["format_version"] = schema.format_of(result)
    libraries = {"python": platform.python_version(), "numpy": np.__version__, "h5py": h5py.__version__}
    entries: dict[str, Any] = {
        "versions": {"prns": VERSION, **libraries},
        "run": schema.RUN.write(result.run),
        "status": schema.STATUS.write(result),
        "quantities": result.quantities,
        "references": {name: schema.REFERENCE.write(reference) for name, reference in result.references.items()},
        "uncertainty": result.uncertainty,
        "origin": schema.ORIGIN.write(result.origin),
        "reactions": {name: schema.REACTION.write(reaction) for name, reaction in result.reactions.items()},
    }
    if result.problem.heat is not None:
        entries["heat"] = {name: schema.HEAT_FLOW.write(flow) for name, flow in result.heat_flows.items()}
    if result.run.tolerance:
        outcome = result.tolerance and schema.TOLERANCE_OUTCOME.write(result.tolerance)
        entries["tolerance"] = {"request": schema.TOLERANCE_REQUEST.write(result.run.tolerance), "outcome": outcome}
    for name, entry in entries.items():
        group[name] = json.dumps(entry, default=lambda array: array.tolist())
    group["problem"] = problem_to_json(result.problem)
    rows = [tuple(schema.ITERATION.write(iteration).values()) for iteration in result.history]
    group["history"] = np.array(rows, dtype=list(schema.HISTORY_COLUMNS.items()))
    _write_mesh(group.create_group("mesh"), result.fields.mesh)


def _write_mesh(group: h5py.Group, mesh: Mesh) -> None:
    group.update(schema.MESH.write(mesh))
    # A boundary's name may hold any character, so it cannot name a dataset.
    group["boundary_names"] = json.dumps(list(mesh.boundaries))
    for number, edges in enumerate(mesh.boundaries.values()):
        group[f"boundaries/{number}"] = edges


def _read_mesh(group: h5py.Group) -> Mesh:
    boundaries = {name: group[f"boundaries/{n}"][()] for n, name in enumerate(_json(group, "boundary_names"))}
    return Mesh(boundaries=boundaries, **{name: data[()] for name, data in schema.MESH.read(group).items()})


def _json(group: h5py.Group, name: str) -> Any:
    return json.loads(group[name][()])


@contextmanager
def _opened(path: str | Path) -> Iterator[h5py.File]:
    """A result file of a format that we read. Whatever goes wrong in reading it becomes an InputError."""
    _check_signature(path)
    try:
        # Files are replaced and never changed, so no lock is needed; many cluster file systems offer none.
        # Given a name, HDF5 would refuse a file that this process has open already with other settings.
        with Path(path).open("rb") as stream, h5py.File(stream, "r") as file:
            _check_format(path, file)
            yield file
    except InputError:
        raise
    except (OSError, RuntimeError, LookupError, TypeError, ValueError, AttributeError, OverflowError) as error:
        fault = "cut short" if "truncated file" in str(error) else "damaged or cut short"
        raise InputError(f"{path} is {fault}. Copy it again, or solve again to replace it.") from error


def _check_signature(path: str | Path) -> None:
    try:
        with Path(path).open("rb") as file:
            start = file.read(len(_HDF5_SIGNATURE))
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Give a file that `prns solve` wrote.") from error
    if not start:
        raise InputError(f"{path} is empty. Copy it again, or solve again to replace it.")
    if not _HDF5_SIGNATURE.startswith(start):
        raise InputError(f"{path} is not a prns result: it is not an HDF5 file. `prns solve` writes one.")


def _check_format(path: str | Path, file: h5py.File) -> None:
    if "prns" not in file:
        raise InputError(f"{path} is not a prns result: it is an HDF5 file with no /prns. `prns solve` writes one.")
    version = int(file["prns"].attrs["format_version"])
    if version > schema.NEWEST_FORMAT:
        raise InputError(
            f"{path} is of a newer format (version {version}) than prns {VERSION} reads "
            f"(up to {schema.NEWEST_FORMAT}). Upgrade prns."
        )
