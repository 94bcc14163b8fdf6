"""Results go to standard output, and everything else to standard error. No text is read as markup."""

import json
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from prns_cli.support.errors import InputError
from prns_cli.support.terminal import note, wrapped

OWN = "--prns."  # begins the second spelling of any option, which no parameter's name can take
PARAMETER = "parameter_"  # keeps a benchmark's options apart from the verb's own arguments, and from Python's keywords


def warn(message: str) -> None:
    note(f"Warning: {message}")


def print_json(value: Any) -> None:
    """Strict JSON: a number that is not finite becomes null."""
    print(json.dumps(_finite(value), indent=2, allow_nan=False))


def print_wrapped(paragraph: str, indent: str = "", hanging: str | None = None) -> None:
    print(wrapped(paragraph, indent, indent if hanging is None else hanging))


def check_writable(path: Path) -> None:
    """Refuse, before any work is done, a file that could not be written after it."""
    import tempfile

    try:
        if path.exists() and not path.is_file():
            raise InputError(f"Cannot write {path}: it is a folder or a device. Give the name of a file.")
        tempfile.TemporaryFile(dir=path.parent).close()
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror}. Choose a folder that exists and is writable."
        ) from None


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot make the folder {folder}: {error.strerror}. Choose another with -o.") from None


def is_result_file(name: str) -> bool:
    """Whether the user means a result, and not a benchmark or a case file."""
    from prns_cli.problem import registry

    if name.endswith(".vtkhdf"):
        return True
    if registry.is_registered(name):
        return False
    try:
        with Path(name).open("rb") as file:
            if file.read(4) == b"\x89HDF":
                return True
    except OSError:
        pass
    return name.lower().endswith((".vtkhdf", ".h5", ".hdf"))


def _finite(value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
