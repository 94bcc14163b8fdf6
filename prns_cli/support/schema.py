"""Checks dataclasses against their annotations, with pydantic, and words each complaint for the user.

A field's annotation says what it may hold. Its key in a case file and in messages is its name, unless it has
`field(metadata={"key": ...})`. Nothing is checked on construction, and a schema is built only when it is first used.
"""

from collections.abc import Callable, Iterator
from dataclasses import Field, dataclass, fields
from functools import cache
from typing import Any, get_args

from pydantic import GetCoreSchemaHandler, TypeAdapter, ValidationError
from pydantic_core import CoreSchema, core_schema

from prns_cli.support.errors import InputError
from prns_cli.support.text import quoted


class Description:
    """The base of each dataclass that is part of a problem. It is stored in result files under its class's name."""


class _Refusal(InputError):
    """`path` leads to the value: keys, and the positions of parts in lists."""

    def __init__(self, reason: str, path: tuple[str | int, ...] = ()) -> None:
        super().__init__(reason)
        self.path = path


def unusable(value: object, wanted: str) -> InputError:
    return InputError(f"{quoted(value)} cannot be used. Give {wanted}.")


def require(holds: bool, key: str, value: object, wanted: str) -> None:
    if not holds:
        raise InputError(f"{key}: {unusable(value, wanted)}")


@dataclass(frozen=True)
class Rule:
    """In an annotation: the value must pass `test`. `read(value, context)` may first convert it, or refuse it."""

    wanted: str
    test: Callable[[Any], object]
    read: Callable[[Any, Any], Any] = lambda value, context: value

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.with_info_plain_validator_function(lambda value, info: self.apply(value, info.context))

    def apply(self, value: Any, context: Any) -> Any:
        if not self.test(value := self.read(value, context)):
            raise unusable(value, self.wanted)
        return value


@dataclass(frozen=True)
class Items:
    """In the annotation of a sequence, a tuple or a mapping: what to ask for if the value is not one."""

    wanted: str
    most: int | None = None

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        item, *others = get_args(source)
        schema = handler(source) if others else core_schema.tuple_variable_schema(handler(item), max_length=self.most)
        return core_schema.no_info_wrap_validator_function(self._apply, schema)

    def _apply(self, value: Any, validate: Callable[[Any], Any]) -> Any:
        try:
            if not isinstance(value, Iterator):  # Checking would use it up.
                return validate(value)
        except ValidationError as error:
            if all(each["type"] == "value_error" for each in error.errors()):
                raise  # An item has a complaint of its own.
        raise unusable(value, self.wanted)


class Part:
    """In the annotation of a dataclass, or of a union of them: the value is checked as the one that it is."""

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        kinds = get_args(source) or (source,)
        return core_schema.with_info_plain_validator_function(lambda value, info: _part(kinds, value, info.context))


def key_of_field(field: Field[Any]) -> str:
    return str(field.metadata.get("key", field.name))


def checked(key: str, annotation: Any, value: Any, context: Any = None) -> Any:
    """The value, with tuples for its lists and as the rules have read it. A complaint starts with `key`."""
    try:
        return _adapter(annotation).validate_python(value, context=context)
    except ValidationError as error:
        refusal = _first_refusal(error, {})
        steps = (f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in refusal.path if step != "")
        place = (key + "".join(steps)).removeprefix(".")
        raise InputError(f"{place or 'problem'}: {refusal}") from None


@cache
def _adapter(annotation: Any) -> TypeAdapter[Any]:
    return TypeAdapter(annotation)


def _part(kinds: tuple[Any, ...], value: Any, context: Any) -> Any:
    kind = next((kind for kind in kinds if isinstance(value, kind)), None)
    if kind is None:
        raise _Refusal(str(unusable(value, " or ".join(f"a prns.{kind.__name__}" for kind in kinds))), ("",))
    values = {field.name: getattr(value, field.name) for field in fields(kind)}
    try:
        return _adapter(kind).validate_python(values, context=context) if values else value
    except ValidationError as error:
        raise _first_refusal(error, {field.name: key_of_field(field) for field in fields(kind)}) from None


def _first_refusal(error: ValidationError, keys: dict[str, str]) -> _Refusal:
    first = error.errors()[0]  # Any later ones may only follow from it.
    cause = first.get("ctx", {}).get("error") or unusable(first["input"], first["msg"].removeprefix("Input should be "))
    path: list[str | int] = list(first["loc"][:-2] if first["loc"][-1:] == ("[key]",) else first["loc"])
    if keys:
        path[0] = keys[str(path[0])]
    if isinstance(cause, _Refusal):
        return _Refusal(str(cause), (*path, *cause.path))
    return _Refusal(str(cause), tuple(step for step in path if isinstance(step, str)))
