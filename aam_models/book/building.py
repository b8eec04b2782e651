"""From text sources to a site: check the request, run the notebooks, then run Jupyter Book."""

import re
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..paths import source
from .errors import BuildError
from .settings import check_settings

EXTRA = ("ipykernel", "jupyter_book", "jupytext", "papermill", "sphinx_proof")
PRODUCTS = ("html", "exhibits")
WORK = "_work"
MARKER = ".aam-book"


def build(profile: str = "quick", out: Path | None = None, parameters: dict | None = None) -> Path:
    """Run every notebook, write `out/html` and `out/exhibits`, and return the front page.

    Each parameter goes to the notebooks that declare it. A failed build leaves the last good
    site in place, and the notebooks as far as they ran in `out/_work/pages`.
    """
    if missing := [name for name in EXTRA if find_spec(name) is None]:
        raise InputError(
            f"the book needs the `book` extra ({', '.join(missing)} not found); "
            'in a clone, run: pip install ".[book]"'
        )
    from . import notebooks

    texts = notebooks.find(source("notebooks"), source("book"))
    declared = {name for text in texts for name in notebooks.declared(text)}
    settings = check_settings(profile, parameters or {}, declared)
    out = Path(out or Path("build", settings["profile"])).resolve()
    work = _workspace(out)
    pages = work / "pages"
    shutil.copytree(source("book"), pages, ignore=shutil.ignore_patterns(".*", "_build", "*.ipynb"))
    for text in texts:
        print(f"Running {text.name}", file=sys.stderr, flush=True)
        (pages / text.name).unlink(missing_ok=True)
        notebooks.execute(text, pages / f"{text.stem}.ipynb", settings, work / "exhibits")
    print("Building the site", file=sys.stderr, flush=True)
    _make_site(pages, work)
    for name in PRODUCTS:
        shutil.rmtree(out / name, ignore_errors=True)
        (work / name).rename(out / name)
    return out / "html" / "index.html"


def _workspace(out: Path) -> Path:
    """Return an empty working folder in `out`. Only an earlier build's folders are replaced."""
    if any(out.is_relative_to(source(folder).resolve()) for folder in ("book", "notebooks")):
        raise InputError(f"{out} is among the book's sources; choose another folder")
    if not (out / MARKER).exists():
        for name in (*PRODUCTS, WORK):
            if (out / name).exists():
                raise InputError(
                    f"{out / name} was not written by `aam book`, which would replace it; "
                    "move it, or choose another folder"
                )
    try:
        shutil.rmtree(out / WORK, ignore_errors=True)
        (out / WORK / "exhibits").mkdir(parents=True)
        (out / MARKER).touch()
    except OSError as error:
        raise InputError(f"cannot write to {out}: {error.strerror}") from None
    return out / WORK


def _make_site(pages: Path, work: Path) -> None:
    """Run Jupyter Book with warnings as errors, leaving the site in `work/html`."""
    command: list[Any] = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()"]
    command += ["build", pages, "--path-output", work, "--warningiserror", "--keep-going", "-q"]
    run = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace")
    log = re.sub(r"\x1b\[[0-9;]*m", "", run.stdout + run.stderr)
    (work / "site.log").write_text(log, encoding="utf-8")
    if run.returncode:
        faults = re.findall(r"^.*\b(?:WARNING|ERROR|CRITICAL):.*$", log, re.MULTILINE)
        detail = "\n".join(faults or log.splitlines()[-20:])
        raise BuildError(f"the site did not build cleanly:\n{detail}\nSee {work / 'site.log'}")
    (work / "_build" / "html").rename(work / "html")
