"""Set up and start railgui from a checkout, with nothing but Python 3.11 or later.

python3 packaging/dev.py run [ARGUMENTS]    the window, or any railgui command
python3 packaging/dev.py test [ARGUMENTS]   all tests in parallel, or pytest with the arguments
python3 packaging/dev.py lint               ruff, mypy and import-linter
python3 packaging/dev.py bench [NAME]       all of tests/benchmarks, or one
python3 packaging/dev.py bundle             dist/railgui, which needs no Python
python3 packaging/dev.py pin                rewrite packaging/requirements.txt
"""

from __future__ import annotations

import ctypes
import hashlib
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
BIN = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = BIN / ("python.exe" if os.name == "nt" else "python")
REQUIREMENTS = ROOT / "packaging" / "requirements.txt"

# The libraries that Qt's Linux wheels expect of the system, each with its Debian package.
DRAWING_LIBRARIES = {
    "libGL.so.1": "libgl1",
    "libEGL.so.1": "libegl1",
    "libfontconfig.so.1": "libfontconfig1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libdbus-1.so.3": "libdbus-1-3",
    "libxkbcommon.so.0": "libxkbcommon0",
}
WINDOW_LIBRARIES = {
    "libX11-xcb.so.1": "libx11-xcb1",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-xkb.so.1": "libxcb-xkb1",
}


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def run_step(*command: str | Path) -> None:
    """Run a step of the set-up. It prints to standard error, which keeps `--json` output clean."""
    if subprocess.call(command, cwd=ROOT, stdout=sys.stderr):
        sys.exit("This step failed: " + " ".join(map(str, command)))


def prepare_environment() -> None:
    """Make .venv, or bring it up to date when the pins or the checkout's place changed."""
    recipe = REQUIREMENTS.read_bytes() + (ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)
    wanted = hashlib.sha256(recipe).hexdigest()
    stamp = VENV / "railgui.stamp"
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == wanted:
        return
    say("Installing railgui and its dependencies in .venv ...")
    try:
        venv.create(VENV, with_pip=True, symlinks=os.name != "nt")
    except (subprocess.CalledProcessError, SystemExit):
        sys.exit("Python's venv module is incomplete. Run: sudo apt-get install python3-venv")
    pip = (PYTHON, "-m", "pip", "install", "--quiet", "--no-deps", "--no-compile")
    run_step(*pip, "--requirement", REQUIREMENTS)
    run_step(*pip, "--no-build-isolation", "--editable", ROOT)
    # pip compiles on one core only. A library's file that does not compile is never imported.
    subprocess.call([PYTHON, "-Wignore", "-m", "compileall", "-qq", "-j0", VENV, ROOT / "railgui"])
    stamp.write_text(wanted)


def loads(library: str) -> bool:
    """Return whether a shared library can be loaded."""
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def prepare_system(libraries: dict[str, str]) -> None:
    """Install what Qt lacks where no password is needed, and otherwise name the command."""
    if sys.platform != "linux":
        return
    missing = {name: package for name, package in libraries.items() if not loads(name)}
    packages = list(missing.values())
    if not any(Path("/usr/share/fonts").rglob("*.[ot]t[fc]")):
        packages.append("fonts-dejavu-core")
    if not packages:
        return
    if not shutil.which("apt-get"):
        say("Qt may lack: " + ", ".join(missing or ["a font"]))
        if missing and shutil.which("dnf"):
            say("Run: sudo dnf install " + " ".join(f"'{name}()(64bit)'" for name in missing))
        return
    if os.geteuid() == 0:
        prefix = []
    elif shutil.which("sudo") and not subprocess.call(["sudo", "-n", "true"]):
        prefix = ["sudo", "-n"]
    else:
        say("Qt lacks system libraries. Run: sudo apt-get install " + " ".join(packages))
        return
    say("Installing " + " ".join(packages) + " ...")
    run_step(*prefix, "apt-get", "update", "-qq")
    run_step(*prefix, "apt-get", "install", "-qq", "--yes", "--no-install-recommends", *packages)


def run(arguments: list[str]) -> int:
    prepare_system(DRAWING_LIBRARIES | WINDOW_LIBRARIES)
    return subprocess.call([PYTHON, "-m", "railgui", *arguments])


def test(arguments: list[str]) -> int:
    prepare_system(DRAWING_LIBRARIES)
    # In xdist's own order, files with few but long tests come last, and leave the other cores idle.
    parallel = "--numprocesses=auto --maxprocesses=4 --dist=loadfile --no-loadscope-reorder"
    arguments = arguments or parallel.split()
    # The tests start hundreds of processes, each of which would compile the sources again.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    return subprocess.call([PYTHON, "-m", "pytest", *arguments], cwd=ROOT)


def lint(_: list[str]) -> int:
    steps = (["ruff", "check"], ["ruff", "format", "--check"], ["mypy"], ["lint-imports"])
    failures = [subprocess.call([BIN / tool, *rest], cwd=ROOT) for tool, *rest in steps]
    return int(any(failures))


def bench(arguments: list[str]) -> int:
    prepare_system(DRAWING_LIBRARIES)
    module = ".".join(["tests.benchmarks", *arguments[:1]])
    return subprocess.call([PYTHON, "-m", module, *arguments[1:]], cwd=ROOT)


def bundle(_: list[str]) -> int:
    # The bundle takes along the system libraries that Qt finds here.
    prepare_system(DRAWING_LIBRARIES | WINDOW_LIBRARIES)
    run_step(PYTHON, "-m", "pip", "install", "--quiet", "pyinstaller>=6.10")
    run_step(
        PYTHON, "-m", "PyInstaller", "--noconfirm", "--log-level=WARN", "packaging/railgui.spec"
    )
    if sys.platform == "linux":
        shutil.copytree(ROOT / "packaging" / "linux", ROOT / "dist" / "railgui", dirs_exist_ok=True)
    say("The bundle is in dist/railgui.")
    return 0


def pin(_: list[str]) -> int:
    run_step(PYTHON, "-m", "pip", "install", "--quiet", "uv")
    options = "--quiet --universal --no-header --no-annotate --python-version 3.11 --extra dev"
    run_step(BIN / "uv", "pip", "compile", *options.split(), "pyproject.toml", "-o", REQUIREMENTS)
    return 0


def main() -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 - this script meets whatever Python is there
        sys.exit("railgui needs Python 3.11 or later.")
    jobs = {job.__name__: job for job in (run, test, lint, bench, bundle, pin)}
    if len(sys.argv) < 2 or sys.argv[1] not in jobs:
        sys.exit(__doc__)
    prepare_environment()
    return jobs[sys.argv[1]](sys.argv[2:])


if __name__ == "__main__":
    sys.exit(main())
