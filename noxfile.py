"""Build, test and read the book: `python3 noxfile.py -s book`. Only Python 3.11+ is needed."""

import contextlib
import os
import subprocess
import sys
import venv
import webbrowser
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

ROOT = Path(__file__).resolve().parent
PINS = "book/constraints.txt"
TOOLS = ["nox==2026.10.20", "uv==0.13.15"]


def bootstrap() -> int:
    """Install nox and uv in a private environment, and run this file with them."""
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("aam-models needs Python 3.11 or newer.")
    home = ROOT / ".nox" / "_bootstrap"
    python = home / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    stamp = home / "installed.txt"
    wanted = " ".join([sys.version, *TOOLS])
    if not (python.exists() and stamp.exists() and stamp.read_text() == wanted):
        print("Installing nox in .nox/_bootstrap", file=sys.stderr)
        venv.create(home, clear=True, with_pip=True, symlinks=os.name != "nt")
        if subprocess.call([python, "-m", "pip", "install", "--quiet", *TOOLS]):
            sys.exit("Could not install nox; pip's message is above.")
        stamp.write_text(wanted)
    try:
        return subprocess.call([python, "-m", "nox", "-f", ROOT / "noxfile.py", *sys.argv[1:]])
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(bootstrap())

import nox  # noqa: E402

nox.options.default_venv_backend = "uv|virtualenv"
nox.options.reuse_venv = "yes"
nox.options.sessions = ["lint", "tests", "book"]


def install(session: nox.Session, extra: str, built: Path | None = None) -> None:
    """Install the sources or a built wheel, with one of the extras, at the pinned versions."""
    package = [f"{built}[{extra}]"] if built else ["--editable", f".[{extra}]"]
    # uv leaves byte code to first use, and where that cannot be saved every import is slow.
    eager = {"UV_COMPILE_BYTECODE": os.environ.get("UV_COMPILE_BYTECODE", "1")}
    session.install("--quiet", "--constraint", PINS, *package, env=eager)


def site(profile: str) -> Path:
    """Return the folder where the book session leaves a profile's pages."""
    return ROOT / "build" / profile / "html"


@nox.session
def book(session: nox.Session) -> None:
    """Run the notebooks and build the site. Options after -- go to `aam book`."""
    install(session, "pdf" if "--pdf" in session.posargs else "book")
    session.run("aam", "book", *session.posargs)


@nox.session
def tests(session: nox.Session) -> None:
    """Run the tests. Options after -- go to pytest."""
    install(session, "test")
    # Left to itself, xdist starts the files with the fewest tests last, and one of those is long.
    spread = ["--numprocesses=auto", "--dist=loadfile", "--no-loadscope-reorder"]
    session.run("pytest", *(session.posargs or spread))


@nox.session
def benchmark(session: nox.Session) -> None:
    """Time the solvers against their targets. Options after -- choose cases; try --help."""
    install(session, "benchmark,scip")
    session.run("python", "-m", "aam_models.benchmark", *session.posargs)


@nox.session
def reproduce(session: nox.Session) -> None:
    """Run the thesis profile again and compare it with the record. Try -- --chapter 4."""
    install(session, "book")
    session.run("python", "-m", "aam_models.book.reproduce", *session.posargs)


@nox.session(venv_backend="uv", reuse_venv=False)
def wheel(session: nox.Session) -> None:
    """Install a wheel, and use it away from the sources to solve and to build the student book."""
    folder = Path(session.create_tmp()).resolve()
    session.run("uv", "build", "--quiet", "--wheel", "--out-dir", str(folder))
    install(session, "book", next(folder.glob("*.whl")))
    with session.chdir(folder):
        session.run("aam", "example", "dro-small", "case")
        session.run("aam", "solve", "case")
        session.run("aam", "book", "--student", "--out", str(ROOT / "build" / "quick-student"))


@nox.session
def lint(session: nox.Session) -> None:
    """Run ruff on everything, and mypy and import-linter on the package."""
    install(session, "test")
    session.run("ruff", "check", ".")
    session.run("ruff", "format", "--check", ".")
    session.run("mypy")
    session.run("lint-imports")


@nox.session(venv_backend="none")
def serve(session: nox.Session) -> None:
    """Open the site in a browser, building it first if need be. Name a profile after --."""
    profile = session.posargs[0] if session.posargs else "quick"
    if not (site(profile) / "index.html").exists():
        session.run(sys.executable, "-m", "nox", "-s", "book", "--", "--profile", profile)
    handler = partial(SimpleHTTPRequestHandler, directory=site(profile))
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        address = f"http://127.0.0.1:{server.server_port}/"
        session.log(f"The book is at {address} (Ctrl-C stops it)")
        webbrowser.open(address)
        with contextlib.suppress(KeyboardInterrupt):
            server.serve_forever()


@nox.session
def lab(session: nox.Session) -> None:
    """Open the notebooks in JupyterLab. Options after -- go to `jupyter lab`."""
    install(session, "lab")
    # Make a double click open a text notebook as a notebook, in this environment only.
    settings = Path(session.virtualenv.location) / "share/jupyter/lab/settings"
    settings.mkdir(parents=True, exist_ok=True)
    (settings / "overrides.json").write_text(
        '{"@jupyterlab/docmanager-extension:plugin": {"defaultViewers":'
        ' {"python": "Jupytext Notebook", "markdown": "Jupytext Notebook"}}}'
    )
    start = "--LabApp.default_url=/lab/tree/notebooks/chapter5.py"
    session.run("jupyter", "lab", start, *session.posargs)


@nox.session(venv_backend="uv")
def pins(session: nox.Session) -> None:
    """Rewrite the pinned versions from pyproject.toml. Add -- --upgrade for the newest."""
    session.run(
        *("uv", "pip", "compile", "pyproject.toml", "--all-extras", "--universal", "--quiet"),
        *("--python-version", "3.11", "--no-annotate", "--output-file", PINS),
        *("--custom-compile-command", "python3 noxfile.py -s pins", *session.posargs),
    )
