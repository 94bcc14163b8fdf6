"""The options that several verbs share."""

from typing import Annotated

import typer

from prns_cli.errors import InputError
from prns_cli.problem.run import Method

Name = Annotated[str, typer.Argument(metavar="NAME", help="A benchmark or a case file. Its parameters become options.")]
Degree = Annotated[int, typer.Option("--k", help="Degree of the velocity, 2 to 8.")]
Robust = Annotated[bool, typer.Option("--robust", help="Use the pressure-robust method.")]
Classical = Annotated[bool, typer.Option("--classical", help="Use the classical method.")]
Refine = Annotated[int, typer.Option("--refine", help="Halve the mesh size this many times; negative coarsens.")]
ErrorDegree = Annotated[
    int | None, typer.Option("--error-degree", help="Integrate errors with a rule of this degree. The paper's is 5.")
]
Threads = Annotated[int | None, typer.Option("--threads", min=1, max=1024, help="Threads to compute with.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON value and nothing else.")]
Quiet = Annotated[bool, typer.Option("--quiet", "-q", help="Show no progress.")]


def methods(classical: bool, robust: bool) -> list[Method]:
    """The methods that were asked for, which may be none."""
    asked: dict[Method, bool] = {"classical": classical, "robust": robust}
    return [method for method, wanted in asked.items() if wanted]


def one_method(classical: bool, robust: bool) -> Method:
    if classical and robust:
        raise InputError("Give --classical or --robust, not both. `prns compare` sets them side by side.")
    return "classical" if classical else "robust"
