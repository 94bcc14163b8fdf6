"""Run a command in this checkout's own environment, and set that up first if need be.

python3 dev.py prns solve cavity
python3 dev.py pytest
"""

import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
SCRIPTS = ROOT / ".venv" / ("Scripts" if os.name == "nt" else "bin")


def set_up(extra):
    """Install prns, editable. Done again whenever pyproject.toml changes."""
    stamp, wanted = ROOT / ".venv" / f"installed{extra}", (ROOT / "pyproject.toml").read_bytes()
    if stamp.exists() and stamp.read_bytes() == wanted:
        return
    print("Setting up .venv; this takes a minute or two.", file=sys.stderr)
    venv.create(ROOT / ".venv", with_pip=True, symlinks=os.name != "nt")
    if subprocess.call([SCRIPTS / "python", "-m", "pip", "install", "-q", "-e", f"{ROOT}{extra}"], stdout=sys.stderr):
        sys.exit("pip could not install prns; see its message above.")
    stamp.write_bytes(wanted)


if __name__ == "__main__":
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("prns needs Python 3.11 or later.")
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    set_up("" if sys.argv[1] == "prns" else "[dev]")
    os.environ["PATH"] = f"{SCRIPTS}{os.pathsep}{os.environ.get('PATH', '')}"
    if os.name == "nt":
        sys.exit(subprocess.call(sys.argv[1:]))
    os.execvp(sys.argv[1], sys.argv[1:])
