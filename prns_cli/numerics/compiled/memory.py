"""Stand-ins for a kernel's arrays and variables. An array is flat, and nothing checks its bounds."""

from dataclasses import dataclass, replace
from typing import Generic, Self, TypeVar

from prns_cli.numerics.arrays import Array
from prns_cli.numerics.compiled.listing import allocate, compute, state
from prns_cli.numerics.compiled.values import Chosen, Index, Integer, Numbers, Value, constant


@dataclass(frozen=True, eq=False)
class Integers(Value):
    bits: int
    llvm_type = "ptr"

    def __add__(self, offset: Index) -> "Integers":
        return replace(self, name=compute(f"getelementptr i{self.bits}, ptr {self}, i64 {offset}"))

    def __getitem__(self, index: Index) -> Integer:
        stored = compute(f"load i{self.bits}, ptr {self + index}")
        return Integer(stored if self.bits == 64 else compute(f"sext i{self.bits} {stored} to i64"))

    def __setitem__(self, index: Index, value: Index) -> None:
        stored = value if self.bits == 64 else compute(f"trunc i64 {value} to i{self.bits}")
        state(f"store i{self.bits} {stored}, ptr {self + index}")


@dataclass(frozen=True, eq=False)
class Floats(Value):
    """Real or complex. An index reads `count` entries from there on, and is assigned as many as the value has."""

    parts: int
    count: int = 1
    llvm_type = "ptr"

    def by(self, count: int) -> Self:
        return replace(self, count=count)

    def zero(self) -> Numbers:
        return constant(0.0, self.count, self.parts)

    def __add__(self, offset: Index) -> Self:
        return replace(self, name=compute(f"getelementptr [{self.parts} x double], ptr {self}, i64 {offset}"))

    def __getitem__(self, index: Index) -> Numbers:
        name = compute(f"load <{self.count * self.parts} x double>, ptr {self + index}, align 8")
        return Numbers(name, self.count, self.parts)

    def __setitem__(self, index: Index, value: Numbers) -> None:
        assert value.parts == self.parts
        state(f"store {value.llvm_type} {value}, ptr {self + index}, align 8")


# For what both a kernel and its caller handle.
Size = TypeVar("Size", int, Array, Integer)
Table = TypeVar("Table", Array, Integers)
Entries = TypeVar("Entries", Array, Floats)


class Variable(Generic[Chosen]):
    """Carries a value out of a loop or a branch, or from one turn to the next. A Python name cannot."""

    def __init__(self, initial: Chosen) -> None:
        self._initial, self._address = initial, allocate(initial.llvm_type)
        self.value = initial

    @property
    def value(self) -> Chosen:
        return replace(self._initial, name=compute(f"load {self._initial.llvm_type}, ptr {self._address}"))

    @value.setter
    def value(self, value: Chosen) -> None:
        state(f"store {value.llvm_type} {value}, ptr {self._address}")
