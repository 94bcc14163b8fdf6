"""The [parameters] table of a case file: constants that are options too."""

from collections.abc import Mapping
from typing import Any

from pydantic import Field, create_model

from prns_cli.casefile.constants import names_used, read_constants
from prns_cli.casefile.fluid import VISCOSITY_KEYS, read_fluid
from prns_cli.casefile.tables import mapping, table
from prns_cli.formula.values import ConstantName, Number, Scope
from prns_cli.problem.benchmark import OWN_KEYWORDS, OWN_OPTIONS, Parameters
from prns_cli.support.errors import InputError
from prns_cli.support.schema import checked
from prns_cli.support.text import quoted


def read_parameters(entries: Mapping[str, Any]) -> type[Parameters]:
    """The file's own, and then `re`, unless it is one of them."""
    written = {name: _parameter(name, value, entries) for name, value in _declared(entries).items()}
    defaults = {name: default for name, (default, _) in written.items()}
    # Under an alias, a name cannot meet an attribute of pydantic's models.
    fields: dict[str, Any] = {
        f"[{name}]": (float, Field(default, alias=name, description=description))
        for name, (default, description) in written.items()
    }
    if entries.keys().isdisjoint(VISCOSITY_KEYS):  # The geometry of such a draft can still be drawn.
        return create_model("CaseParameters", __base__=Parameters, **fields)
    fluid = read_fluid(entries, read_constants(entries, defaults))

    def own_re(settled: dict[str, Any]) -> float:
        return read_fluid(entries, read_constants(entries, {name: settled[f"[{name}]"] for name in written})).re

    if "re" not in written:
        if defaults.keys() & names_used([entries.get(key) for key in (*VISCOSITY_KEYS, "density", "scales")], entries):
            meaning = "Velocity times length over viscosity. By default it follows from the other parameters"
            fields["re"] = (float, Field(default_factory=own_re, gt=0, description=meaning))
        else:
            meaning = f"Velocity {fluid.speed:g} times length {fluid.length:g} over viscosity"
            fields["re"] = (float, Field(fluid.re, gt=0, description=meaning))
    return create_model("CaseParameters", __base__=Parameters, **fields)


def _declared(entries: Mapping[str, Any]) -> dict[str, Any]:
    declared, constants = (mapping(key, entries.get(key, {})) for key in ("parameters", "constants"))
    for name in declared:
        checked("parameters", ConstantName, name, Scope())
        if name.startswith("_") or name in (*OWN_OPTIONS, *OWN_KEYWORDS, "help"):
            raise InputError(f"parameters: {quoted(name)} is kept for prns's own options. Choose another name.")
        if name in constants:
            raise InputError(f"parameters.{name}: it is under [constants] too. Remove one.")
    if "re" in declared and "re" not in names_used([entries.get(key) for key in VISCOSITY_KEYS], entries):
        raise InputError('parameters.re: the viscosity does not use it. Write re = "re" at the top, or remove it.')
    return declared


def _parameter(name: str, value: Any, entries: Mapping[str, Any]) -> tuple[float, str]:
    """Its default and its description."""
    key = f"parameters.{name}"
    own = table(key, value, ("default", "description")) if isinstance(value, dict) else {"default": value}
    if "default" not in own:
        raise InputError(f"{key}.default: it is missing. Give a number.")
    if others := names_used(own["default"], entries) & {*entries["parameters"], *entries.get("constants", {})}:
        raise InputError(f"{key}: a default cannot use {min(others)}. Give a number, or move it to [constants].")
    default = checked(key, Number, own["default"], Scope(in_case_file=True))
    return float(default), " ".join(str(own.get("description", "")).split())
