"""Run many notebooks, side by side if asked, and keep the outputs of each for the next build."""

import hashlib
import json
import shutil
import sys
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from time import monotonic
from typing import Any

import jupytext
from nbformat import NotebookNode

from ..paths import PACKAGE, source
from ..running.cache import cache_folder
from ..running.pools import first_done
from . import editions, findings, machine, notebooks
from .findings import Findings
from .settings import SEEDS

LAST = "aam_models.book.findings"  # a notebook that imports this reads what the others found


@dataclass(frozen=True)
class Task:
    """One execution. Its folder gets the executed `page`, the `exhibits` and the `notes`."""

    text: Path
    notebook: NotebookNode
    folder: Path
    is_repeat: bool = False

    @property
    def name(self) -> str:
        return self.text.name + " with further seeds" * self.is_repeat

    @property
    def page(self) -> Path:
        return self.folder / f"{self.text.stem}.ipynb"

    @property
    def exhibits(self) -> Path:
        return self.folder / "exhibits"

    @property
    def notes(self) -> Path:
        return self.folder / "notes.jsonl"

    @property
    def goes_last(self) -> bool:
        return not self.is_repeat and any(LAST in cell.source for cell in self.notebook.cells)


def plan(
    texts: Iterable[Path], settings: Mapping[str, Any], folder: Path, student: bool = False
) -> list[Task]:
    """A task for each notebook, and another for each that has cells to repeat."""
    first = settings.get("seed", 1)
    further = range(first + 1, first + settings.get("seeds", SEEDS))
    tasks = []
    for text in texts:
        notebook = jupytext.read(text)
        if student:
            notebook = editions.without_solutions(notebook)
        tasks.append(Task(text, notebook, folder / text.stem))
        if again := editions.repeated(notebook, further, settings["profile"]):
            tasks.append(Task(text, again, folder / f"{text.stem}-repeats", is_repeat=True))
    return tasks


def run_all(
    tasks: Sequence[Task], settings: Mapping[str, Any], found: Path, cache: Path | None = None
) -> Findings:
    """Run the tasks, and save their findings in `found`. `cache` replaces the usual cache."""
    started, hardware = monotonic(), machine.hardware()
    # A time limit buys less when two notebooks share the cores, and only `thesis` relies on them.
    side_by_side = (
        settings["profile"] == "quick" and (settings.get("jobs") or hardware["cores"]) > 1
    )
    runner = _Runner(settings, 3 if side_by_side else 1, cache)
    first = [task for task in tasks if not task.goes_last]
    reused = runner.run(first, {})
    run = {"seed": 1, "seeds": SEEDS, **settings, "date": date.today().isoformat()}
    run |= {"seconds": round(monotonic() - started), "notebooks_reused": reused}
    run |= {"hardware": hardware, "versions": machine.libraries()}
    gathered = Findings.gather([(task.text.stem, task.notes) for task in first], run)
    gathered.save(found)
    runner.stamp += _digest(found.glob("*.csv"))
    runner.run([task for task in tasks if task.goes_last], {findings.BUILD_VARIABLE: str(found)})
    return gathered


class _Runner:
    """Executes tasks, or copies what the same task made from the same sources."""

    def __init__(self, settings: Mapping[str, Any], threads: int, cache: Path | None) -> None:
        self.settings, self.threads = settings, threads
        self.kernels = notebooks.Kernels()
        self.cache = Path(cache_folder(cache) or "")
        files = [*PACKAGE.rglob("*.py"), *PACKAGE.rglob("*.html"), *source("data").rglob("*.*")]
        self.stamp = _digest(files) + json.dumps(machine.libraries())

    def run(self, tasks: Sequence[Task], variables: Mapping[str, str]) -> int:
        """Returns how many were copied. The first failure stops the others."""
        longest_first = sorted(tasks, key=lambda task: -len(task.text.read_bytes()))
        with ThreadPoolExecutor(self.threads) as pool:
            try:
                futures = {pool.submit(self._one, task, variables) for task in longest_first}
                copied = 0
                while futures:
                    done = first_done(futures)
                    copied += sum(future.result() for future in done)
                    futures -= done
                return copied
            except BaseException:
                self.kernels.stop()
                pool.shutdown(cancel_futures=True)
                raise

    def _one(self, task: Task, variables: Mapping[str, str]) -> bool:
        cells = [(cell.cell_type, cell.source, cell.metadata) for cell in task.notebook.cells]
        own = {k: v for k, v in self.settings.items() if k in notebooks.declared(task.text)}
        shelf = self.cache / "book" / f"{task.folder.name}-{_hash([own, len(cells)])}"
        entry = shelf / _hash([self.stamp, cells])
        with suppress(OSError):
            if (entry / "seal").read_text() == _seal(entry):
                shutil.copytree(entry, task.folder)
                return True
        # One write, so that two threads cannot share a line.
        print(f"Running {task.name}\n", end="", file=sys.stderr, flush=True)
        shutil.rmtree(task.folder, ignore_errors=True)
        task.exhibits.mkdir(parents=True)
        task.notes.touch()
        notebooks.execute(
            task.text,
            task.page,
            self.settings,
            task.exhibits,
            notebook=task.notebook,
            name=task.name,
            variables={
                **variables,
                findings.NOTES_VARIABLE: str(task.notes),
                "AAM_CACHE": str(self.cache),
            },
            kernels=self.kernels,
        )
        with suppress(OSError):  # a cache that cannot be written only makes the next build slower
            shutil.rmtree(shelf, ignore_errors=True)
            shelf.mkdir(parents=True)
            draft = Path(tempfile.mkdtemp(dir=shelf))
            shutil.copytree(task.folder, draft, dirs_exist_ok=True)
            (draft / "seal").write_text(_seal(draft))
            draft.rename(entry)
        return False


def _seal(folder: Path) -> str:
    """A checksum of an entry, so that one that was damaged is run again."""
    return _digest(folder.rglob("*.*"))


def _digest(files: Iterable[Path]) -> str:
    digest = hashlib.sha256()
    for file in sorted(files):
        if file.is_file() and file.suffix != ".pyc":
            digest.update(file.name.encode() + hashlib.sha256(file.read_bytes()).digest())
    return digest.hexdigest()


def _hash(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True, default=str).encode()).hexdigest()[:24]
