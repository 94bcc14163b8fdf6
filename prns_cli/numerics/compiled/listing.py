"""The text of the LLVM function that is being traced. Only one is traced at a time."""

from collections.abc import Callable, Sequence
from itertools import count

_variables: list[str] = []
_statements: list[str] = []
_declarations: dict[str, None] = {}
_numbers = count()


def fresh_name() -> str:
    return f"v{next(_numbers)}"


def state(statement: str) -> None:
    _statements.append(statement)


def compute(instruction: str) -> str:
    """Add an instruction, and return the name of its value."""
    name = f"%{fresh_name()}"
    state(f"{name} = {instruction}")
    return name


def allocate(llvm_type: str) -> str:
    """A variable's address. LLVM keeps it in registers only if it is allocated on entry."""
    name = f"%{fresh_name()}"
    _variables.append(f"{name} = alloca {llvm_type}")
    return name


def declare(intrinsic: str) -> None:
    _declarations[f"declare {intrinsic}"] = None


def trace(name: str, parameters: Sequence[str], body: Callable[[], None]) -> str:
    """A module with one function, made of the statements that `body` adds."""
    global _numbers
    _numbers = count()
    for part in (_variables, _statements, _declarations):
        part.clear()
    body()
    head = f"define void @{name}({', '.join(parameters)}) nounwind {{"
    return "\n".join([*_declarations, head, *_variables, *_statements, "ret void", "}"])
