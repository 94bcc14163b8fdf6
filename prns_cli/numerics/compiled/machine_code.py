"""From a listing to machine code for this processor, which is kept on disk as Python keeps its bytecode."""

import hashlib
import os
from contextlib import suppress
from functools import cache
from importlib.util import cache_from_source
from pathlib import Path
from typing import Any

from prns_cli.support.errors import InputError

_engines: list[Any] = []  # each owns the memory of one kernel's code
_DIGEST = hashlib.sha256().digest_size


@cache
def _processor() -> tuple[str, str]:
    """Its name and its features. LLVM is first loaded here."""
    try:
        from llvmlite import binding

        binding.check_jit_execution()
    except (ImportError, OSError) as error:
        raise InputError(
            f"LLVM, which compiles the solver's loops, cannot run ({type(error).__name__}: {error}). Unless this "
            "system forbids code that is made at run time, install it again: pip install --force-reinstall llvmlite"
        ) from error
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    try:
        return binding.get_host_cpu_name(), binding.get_host_cpu_features().flatten()
    except RuntimeError:  # some systems do not tell, and the name then implies the features
        return binding.get_host_cpu_name(), ""


def register_doubles() -> int:
    """How many doubles a kernel should take at a time. LLVM splits them up for a narrower register."""
    return 8 if "+avx512f" in _processor()[1] else 4


def _target_machine() -> Any:
    from llvmlite import binding

    name, features = _processor()
    return binding.Target.from_triple(binding.get_process_triple()).create_target_machine(name, features, jit=True)


def _compile(listing: str) -> bytes:
    from llvmlite import binding

    machine, module = _target_machine(), binding.parse_assembly(listing)
    module.triple, module.data_layout = machine.triple, str(machine.target_data)
    module.verify()
    # The kernels state their own vectors and unrolling, and more of either only slows their short loops.
    options = binding.create_pipeline_tuning_options(speed_level=2)
    options.loop_vectorization = options.loop_interleaving = options.loop_unrolling = options.slp_vectorization = False
    passes = binding.create_pass_builder(machine, options)
    passes.getModulePassManager().run(module, passes)
    return bytes(machine.emit_object(module))


def _folders() -> list[Path]:
    """Beside the bytecode, or else in the user's cache, as an installation may be read-only."""
    folders = [Path(cache_from_source(__file__)).parent]
    with suppress(RuntimeError):  # a user may have no home
        folders.append(Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "prns"))
    return folders


def _read(name: str) -> bytes | None:
    """A damaged file counts as none."""
    for folder in _folders():
        with suppress(OSError):
            stored = (folder / name).read_bytes()
            if hashlib.sha256(stored[_DIGEST:]).digest() == stored[:_DIGEST]:
                return stored[_DIGEST:]
    return None


def _write(name: str, code: bytes) -> None:
    """Processes that race write the same bytes. Where nothing can be written, each compiles for itself."""
    for folder in _folders():
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(hashlib.sha256(code).digest() + code)
            return


def load(function: str, listing: str) -> int:
    """The function's address. Its file is named after all that decides the code, so it cannot be out of date."""
    processor = _processor()
    from llvmlite import binding

    origin = binding.llvm_version_info, binding.get_process_triple(), processor, listing
    name = f"{function}-{hashlib.sha256(repr(origin).encode()).hexdigest()[:32]}.bin"
    if (code := _read(name)) is None:
        _write(name, code := _compile(listing))
    engine = binding.create_mcjit_compiler(binding.parse_assembly(""), _target_machine())
    engine.add_object_file(binding.ObjectFileRef.from_data(code))
    engine.finalize_object()
    _engines.append(engine)
    if not (address := engine.get_function_address(function)):
        raise RuntimeError(f"LLVM gave no machine code for {function}.")
    return int(address)
