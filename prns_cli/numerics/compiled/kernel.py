"""A function that is traced and compiled on its first call with each kind of arguments."""

import ctypes
import threading
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from prns_cli.numerics.compiled.listing import trace
from prns_cli.numerics.compiled.machine_code import load
from prns_cli.numerics.compiled.memory import Floats, Integers
from prns_cli.numerics.compiled.values import Integer, Value

_ARRAYS: dict[np.dtype[Any], Callable[[str], Value]] = {
    np.dtype(np.int32): lambda name: Integers(name, bits=32),
    np.dtype(np.int64): lambda name: Integers(name, bits=64),
    np.dtype(float): lambda name: Floats(name, parts=1),
    np.dtype(complex): lambda name: Floats(name, parts=2),
}
_tracing = threading.Lock()


def _flatten(argument: Any, passed: list[int]) -> Any:
    """Add the argument's addresses and integers to `passed`. Returns its kind, which is all that a trace may know."""
    if isinstance(argument, np.ndarray):
        if not argument.flags.c_contiguous:
            raise ValueError("A kernel takes only contiguous arrays.")
        passed.append(argument.ctypes.data)
        return _ARRAYS[argument.dtype]
    if isinstance(argument, tuple):
        return type(argument), *(_flatten(item, passed) for item in argument)
    passed.append(argument.__index__())
    return Integer


def _stand_in(kind: Any, names: Iterator[str], parameters: list[Value]) -> Any:
    if isinstance(kind, tuple):
        return kind[0](*(_stand_in(item, names, parameters) for item in kind[1:]))
    parameters.append(kind(next(names)))
    return parameters[-1]


class Kernel:
    """Takes integers, arrays, and named tuples of them, and writes into the arrays. It frees the interpreter's lock.

    Keyword arguments reach the function as they are, so each of their values gets its own machine code.
    """

    def __init__(self, function: Callable[..., None]) -> None:
        self._function = function
        self._compiled: dict[Any, Callable[..., None]] = {}

    def _compile(self, kinds: tuple[Any, ...], count: int, constants: dict[str, Any]) -> Callable[..., None]:
        parameters: list[Value] = []
        names, name = (f"%argument{i}" for i in range(count)), self._function.__name__.strip("_")
        arguments = [_stand_in(kind, names, parameters) for kind in kinds]
        declared = [f"{parameter.llvm_type} {parameter}" for parameter in parameters]
        address = load(name, trace(name, declared, lambda: self._function(*arguments, **constants)))
        types = [ctypes.c_int64 if isinstance(parameter, Integer) else ctypes.c_void_p for parameter in parameters]
        return ctypes.CFUNCTYPE(None, *types)(address)

    def __call__(self, *arguments: Any, **constants: Any) -> None:
        passed: list[int] = []
        kinds = tuple(_flatten(argument, passed) for argument in arguments)
        key = kinds, *constants.items()
        if key not in self._compiled:
            with _tracing:
                if key not in self._compiled:
                    self._compiled[key] = self._compile(kinds, len(passed), constants)
        self._compiled[key](*passed)
