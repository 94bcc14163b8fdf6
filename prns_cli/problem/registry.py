"""The benchmarks that installed packages register, the built-in ones among them."""

import warnings
from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING

from prns_cli.support.errors import InputError, PrnsWarning
from prns_cli.support.text import did_you_mean

if TYPE_CHECKING:
    from importlib.metadata import Distribution, EntryPoint

    from prns_cli.problem.benchmark import Benchmark

GROUP = "prns.benchmarks"


def benchmarks() -> "dict[str, Benchmark]":
    """Every benchmark that loads, by name."""
    loaded = {name: _load(name) for name in sorted(_claims())}
    return {name: benchmark for name, benchmark in loaded.items() if benchmark is not None}


def summaries() -> dict[str, str]:
    """Of every benchmark that loads, by name. The package of the built-in ones tells theirs without loading them."""
    found = {name: line for package in built_in_packages() for name, line in import_module(package).SUMMARIES.items()}
    for name in sorted(_claims().keys() - found.keys()):
        if benchmark := _load(name):
            found[name] = benchmark.summary
    return {name: found[name] for name in sorted(_claims()) if name in found}


def is_registered(name: str) -> bool:
    return name in _claims()


def find(name: str) -> "Benchmark":
    """The benchmark of this name. Only its own module is imported."""
    if not is_registered(name):
        advice = did_you_mean(name, _claims(), likeness=0.5) + "`prns list` shows the benchmarks."
        raise InputError(f"There is no benchmark or case file called {name!r}. {advice}")
    benchmark = _load(name)
    if benchmark is None:
        raise InputError(f"The plugin that provides {name!r} does not load. Mend it, or install it again.")
    return benchmark


def built_in_packages() -> set[str]:
    return {entry.module.partition(".")[0] for entry in _claims().values() if _is_prns(entry.dist)}


@cache
def _is_prns(distribution: "Distribution | None") -> bool:
    return distribution is not None and distribution.name == "prns"


@cache
def _claims() -> "dict[str, EntryPoint]":
    """The entry point that holds each name. Built-ins come first, then plugins in an order that never varies."""
    from importlib.metadata import entry_points

    claims: dict[str, EntryPoint] = {}
    for entry in sorted(entry_points(group=GROUP), key=lambda e: (not _is_prns(e.dist), e.value)):
        holder = claims.setdefault(entry.name, entry)
        if holder.value != entry.value:
            _leave_out(entry, f"{holder.value} has that name already")
    return claims


@cache
def _load(name: str) -> "Benchmark | None":
    from prns_cli.problem.benchmark import Benchmark, Parameters

    entry = _claims()[name]
    try:
        benchmark = entry.load()
    except (Exception, SystemExit) as error:  # a stranger's module may fail in any way
        _leave_out(entry, f"importing it raised {type(error).__name__}: {error}")
        return None
    if not isinstance(benchmark, Benchmark):
        _leave_out(entry, "it is not a prns_cli.Benchmark")
    elif not (isinstance(benchmark.parameters, type) and issubclass(benchmark.parameters, Parameters)):
        _leave_out(entry, "its parameters are not a subclass of prns_cli.Parameters")
    else:
        return benchmark
    return None


def _leave_out(entry: "EntryPoint", reason: str) -> None:
    warnings.warn(f"The benchmark {entry.name!r} of {entry.value} is left out: {reason}.", PrnsWarning, stacklevel=2)
