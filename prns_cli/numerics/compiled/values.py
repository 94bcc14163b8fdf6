"""Stand-ins for a kernel's values. Each operation on them adds an instruction to the listing."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NoReturn, TypeVar

from prns_cli.numerics.compiled.listing import compute, declare


@dataclass(frozen=True, eq=False)
class Value:
    name: str

    @property
    def llvm_type(self) -> str:
        raise NotImplementedError

    def __str__(self) -> str:
        return self.name

    def __bool__(self) -> NoReturn:
        raise TypeError("A kernel's value is not known while it is traced. Use `when` or `choose`.")


Chosen = TypeVar("Chosen", bound=Value)


class Condition(Value):
    llvm_type = "i1"

    def __and__(self, other: "Condition") -> "Condition":
        return Condition(compute(f"and i1 {self}, {other}"))

    def choose(self, yes: Chosen, no: Chosen) -> Chosen:
        return replace(yes, name=compute(f"select i1 {self}, {yes.llvm_type} {yes}, {no.llvm_type} {no}"))


class Integer(Value):
    llvm_type = "i64"

    def __add__(self, other: "Index") -> "Integer":
        return Integer(compute(f"add nsw i64 {self}, {other}"))

    def __sub__(self, other: "Index") -> "Integer":
        return Integer(compute(f"sub nsw i64 {self}, {other}"))

    def __mul__(self, other: "Index") -> "Integer":
        return Integer(compute(f"mul nsw i64 {self}, {other}"))

    def __floordiv__(self, other: "Index") -> "Integer":
        """Of numbers that are not negative."""
        return Integer(compute(f"udiv i64 {self}, {other}"))

    def __lt__(self, other: "Index") -> Condition:
        return Condition(compute(f"icmp slt i64 {self}, {other}"))

    def __gt__(self, other: "Index") -> Condition:
        return Condition(compute(f"icmp sgt i64 {self}, {other}"))

    def at_most(self, other: "Index") -> "Integer":
        return (self < other).choose(self, integer(other))

    __radd__, __rmul__ = __add__, __mul__


Index = Integer | int


def integer(value: Index) -> Integer:
    return Integer(str(value))


@dataclass(frozen=True, eq=False)
class Numbers(Value):
    """A short vector, held in registers. One with a single entry is a scalar, and multiplies any other."""

    count: int
    parts: int  # of each entry: 1 if it is real, and 2 if it is complex

    @property
    def _lanes(self) -> int:
        return self.count * self.parts

    @property
    def llvm_type(self) -> str:
        return f"<{self._lanes} x double>"

    def _shuffled(self, lanes: Iterable[int], parts: int) -> "Numbers":
        mask = [f"i32 {lane}" for lane in lanes]
        vectors = f"{self.llvm_type} {self}, {self.llvm_type} poison"
        name = compute(f"shufflevector {vectors}, <{len(mask)} x i32> <{', '.join(mask)}>")
        return Numbers(name, len(mask) // parts, parts)

    def _by_lane(self, operation: str, other: "Numbers | str") -> "Numbers":
        return replace(self, name=compute(f"{operation} contract {self.llvm_type} {self}, {other}"))

    def _part(self, part: int, like: "Numbers") -> "Numbers":
        """The real or imaginary part of each entry, in every lane of the matching entry of `like`."""
        entries = (lane // like.parts % self.count for lane in range(like._lanes))
        return self._shuffled((entry * self.parts + part for entry in entries), like.parts)

    def _conjugate(self) -> "Numbers":
        return self._by_lane("fmul", f"<{', '.join(['double 1.0, double -1.0'] * self.count)}>")

    def _terms(self, other: "Numbers") -> list["Numbers"]:
        """What adds up to the product with `other`."""
        terms = [self._part(0, other)._by_lane("fmul", other)]
        if self.parts == 2:
            times_i = other._conjugate()._shuffled((lane ^ 1 for lane in range(other._lanes)), 2)
            terms.append(self._part(1, other)._by_lane("fmul", times_i))
        return terms

    def __add__(self, other: "Numbers") -> "Numbers":
        return self._by_lane("fadd", other)

    def __sub__(self, other: "Numbers") -> "Numbers":
        return self._by_lane("fsub", other)

    def __neg__(self) -> "Numbers":
        return replace(self, name=compute(f"fneg {self.llvm_type} {self}"))

    def __mul__(self, other: "Numbers") -> "Numbers":
        """Entry by entry. A scalar or a real vector must stand on the left."""
        first, *rest = self._terms(other)
        return sum(rest, first)

    def __truediv__(self, divisor: "Numbers") -> "Numbers":
        """By a real scalar."""
        return self._by_lane("fdiv", divisor._part(0, self))

    def plus_product(self, left: "Numbers", right: "Numbers") -> "Numbers":
        """In an order that lets the processor fuse each multiplication with an addition."""
        return sum(left._terms(right), self)

    def __gt__(self, other: "Numbers") -> Condition:
        """Of real scalars."""
        return Condition(compute(f"extractelement <1 x i1> {compute(f'fcmp ogt <1 x double> {self}, {other}')}, i32 0"))

    def entry(self, index: int) -> "Numbers":
        return self._shuffled(range(index * self.parts, (index + 1) * self.parts), self.parts)

    def total(self) -> "Numbers":
        """The sum of the entries, whose count is a power of two."""
        if self.count == 1:
            return self
        half = self._lanes // 2
        return (self._shuffled(range(half), self.parts) + self._shuffled(range(half, 2 * half), self.parts)).total()

    def magnitude(self) -> "Numbers":
        """Of a scalar: the sum of the sizes of its parts, which is what LAPACK chooses pivots by."""
        absolute = f"{self.llvm_type} @llvm.fabs.v{self._lanes}f64"
        declare(f"{absolute}({self.llvm_type})")
        return Numbers(compute(f"call {absolute}({self.llvm_type} {self})"), self._lanes, 1).total()

    def reciprocal(self) -> "Numbers":
        """Of a scalar. A complex one is scaled first, so that its square cannot overflow."""
        if self.parts == 1:
            return constant(1.0)._by_lane("fdiv", self)
        scale = self.magnitude().reciprocal()
        scaled = scale * self
        square = Numbers(scaled._by_lane("fmul", scaled).name, 2, 1).total()
        return (scale * square.reciprocal()) * scaled._conjugate()

    def with_entry(self, index: Integer, entry: float) -> "Numbers":
        lanes = f"<{self._lanes} x i64>"
        first = compute(f"insertelement {lanes} poison, i64 {index}, i32 0")
        wanted = compute(f"shufflevector {lanes} {first}, {lanes} poison, <{self._lanes} x i32> zeroinitializer")
        entries = ", ".join(f"i64 {lane // self.parts}" for lane in range(self._lanes))
        chosen = f"<{self._lanes} x i1> {compute(f'icmp eq {lanes} {wanted}, <{entries}>')}"
        new = constant(entry, self.count, self.parts)
        return replace(self, name=compute(f"select {chosen}, {self.llvm_type} {new}, {self.llvm_type} {self}"))


def constant(value: float, count: int = 1, parts: int = 1) -> Numbers:
    lanes = [f"double {part:.17e}" for part in (value, 0.0)[:parts]] * count
    return Numbers(f"<{', '.join(lanes)}>", count, parts)
