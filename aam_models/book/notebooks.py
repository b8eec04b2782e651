"""Find the jupytext notebooks, and have papermill execute them."""

import ast
import logging
import os
import signal
from collections.abc import Mapping
from contextlib import suppress
from copy import deepcopy
from pathlib import Path
from typing import Any

import jupytext
import nbformat
import papermill
import zmq
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient.exceptions import DeadKernelError

from .errors import BuildError
from .exhibits import FOLDER_VARIABLE


def find(notebooks: Path, book: Path) -> list[Path]:
    """The pages that have a jupytext header, then the chapters."""
    pages = [page for page in sorted(book.glob("*.md")) if _has_header(page)]
    return pages + sorted(notebooks.glob("*.py"))


def declared(text: Path) -> set[str]:
    """The names that a notebook's parameters cell assigns."""
    names = set()
    for cell in jupytext.read(text).cells:
        if "parameters" in cell.metadata.get("tags", []):
            try:
                nodes = list(ast.walk(ast.parse(cell.source)))
            except SyntaxError as error:
                raise BuildError(f"{text.name}, parameters cell: {error}") from None
            names |= {n.id for n in nodes if isinstance(n, ast.Name) and type(n.ctx) is ast.Store}
    return names


class Kernels:
    """The running kernels of a build, so that one thread can stop those of the others."""

    def __init__(self) -> None:
        self.running: set[int] = set()
        self.stopped = False

    def add(self, process: int) -> None:
        self.running.add(process)
        if self.stopped:
            self.stop()

    def stop(self) -> None:
        """Kill each kernel with its workers, and any that starts later."""
        self.stopped = True
        for process in list(self.running):
            with suppress(OSError):
                getattr(os, "killpg", os.kill)(process, signal.SIGTERM)


def execute(
    text: Path,
    target: Path,
    settings: Mapping[str, Any],
    exhibits: Path,
    *,
    notebook: nbformat.NotebookNode | None = None,
    name: str | None = None,
    variables: Mapping[str, str] | None = None,
    kernels: Kernels | None = None,
) -> None:
    """Run a notebook with the settings it declares, and write it with its outputs to `target`.

    `notebook` is an edition to run in place of the text, and `name` is what an error calls it.
    """
    notebook, name = deepcopy(notebook or jupytext.read(text)), name or text.name
    variables = {FOLDER_VARIABLE: str(exhibits), **(variables or {})}
    notebook.metadata.pop("jupytext", None)
    for cell in notebook.cells:
        tags = cell.metadata.setdefault("tags", [])
        if "parameters" in tags:
            tags.append("remove-cell")  # the page shows papermill's cell of the values in force
    nbformat.write(notebook, target)
    names = declared(text)
    given = _defaults(notebook) | {k: v for k, v in settings.items() if k in names}
    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    template = str(target).replace("{", "{{").replace("}", "}}")  # papermill formats its paths
    try:
        papermill.execute_notebook(
            template,
            template,
            parameters=given,
            kernel_name="python3",
            language="python",
            progress_bar=False,
            request_save_on_cell_execute=False,
            kernel_manager_class=_kernel_manager(variables, target.parent, kernels or Kernels()),
        )
    except papermill.PapermillExecutionError as error:
        lines = error.source.strip().splitlines()
        shown = "\n".join(f"    {line}" for line in lines[:8] + ["..."] * (len(lines) > 8))
        raise BuildError(
            f"{name}, code cell {error.exec_count} failed with {error.ename}: {error.evalue}\n"
            f"{shown}\nThe traceback is in {target}"
        ) from None
    except DeadKernelError:
        cells = nbformat.read(target, as_version=4).cells
        done = sum(
            c.cell_type == "code" and c.metadata.papermill.status == "completed" for c in cells
        )
        raise BuildError(f"{name}, code cell {done}: Python died; see {target}") from None


def _has_header(page: Path) -> bool:
    text = page.read_text(encoding="utf-8")
    return text.startswith("---") and "jupytext:" in text.split("\n---", 1)[0]


def _defaults(notebook: nbformat.NotebookNode) -> dict[str, Any]:
    """The parameters cell's plain values, so that the page shows those left unchanged too."""
    values = {}
    for cell in notebook.cells:
        if "parameters" in cell.metadata.tags:
            for line in ast.parse(cell.source).body:
                match line:
                    case ast.Assign([ast.Name(name)], ast.Constant(value)):
                        values[name] = value
    return values


def _kernel_manager(
    variables: Mapping[str, str], folder: Path, kernels: Kernels
) -> type[AsyncKernelManager]:
    """A manager whose kernel is this very Python, whatever kernels the user has registered."""

    class ThisPython(AsyncKernelManager):
        def __init__(self, **options: Any) -> None:
            super().__init__(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]), **options)
            if zmq.has("curve"):
                self.transport_encryption = "auto"

        async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
            environment = {**os.environ, **variables}
            environment.pop("MPLBACKEND", None)  # the kernel's own backend shows the figures
            # Papermill's own `cwd` would move every thread of this process.
            await super().start_kernel(**options | {"env": environment, "cwd": str(folder)})
            self.process_id = self.provisioner.pid  # type: ignore[union-attr]
            kernels.add(self.process_id)

        async def cleanup_resources(self, restart: bool = False) -> None:  # type: ignore[override]
            kernels.running.discard(getattr(self, "process_id", 0))
            await super().cleanup_resources(restart)

        async def _async_interrupt_kernel(self) -> None:
            """Shutting down interrupts first, which an idle kernel reports as an error."""

    return ThisPython
