"""Run many notebooks, side by side if asked, and keep the outputs of each for the next build."""

import hashlib
import json
import shutil
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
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
from ..running.pools import WAIT_SECONDS
from . import editions, findings, machine, notebooks
from .findings import Findings, record_folder
from .progress import Progress, record_serves
from .settings import SEEDS

LAST = "aam_models.book.findings"  # a notebook that imports this reads what the others found


@dataclass(frozen=True)
class Task:
    """One execution. Its folder gets the executed `page`, the `exhibits` and the `notes`."""

    text: Path
    notebook: NotebookNode
    folder: Path
    is_repeat: bool = False
    seed: int | None = None  # of a repeat that has only one

    @property
    def name(self) -> str:
        seeds = "further seeds" if self.seed is None else f"seed {self.seed}"
        return self.text.name + f" with {seeds}" * self.is_repeat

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
    """A task for each notebook, and more for those whose verdicts are repeated."""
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
        elif "seeds" in settings:
            for seed in further:
                if again := editions.with_seed(notebook, seed):
                    tasks.append(Task(text, again, folder / f"{text.stem}-{seed}", True, seed))
    return tasks


def run_all(
    tasks: Sequence[Task],
    settings: Mapping[str, Any],
    found: Path,
    cache: Path | None = None,
    variables: Mapping[str, str] | None = None,
) -> Findings:
    """Run the tasks, and save their findings in `found`. `cache` replaces the usual cache.

    `variables` are added to the environment of each notebook that does not go last.
    """
    started, hardware = monotonic(), machine.hardware()
    cores, recorded = settings.get("jobs") or hardware["cores"], Findings.load(record_folder())
    progress = Progress(settings, recorded, {task.notes: task.text.stem for task in tasks}, cores)
    threads = 3 if cores > 1 else 1
    if cores > 1 and not record_serves(settings, recorded):
        # A time limit buys less on a shared core, so two notebooks take half of the cores each.
        threads, variables = 2, {"LOKY_MAX_CPU_COUNT": str(cores // 2), **(variables or {})}
    runner = _Runner(settings, threads, cache, progress)
    first = [task for task in tasks if not task.goes_last]
    reused = runner.run(first, variables or {})
    run = {"seed": 1, **_seeds(tasks, settings), **settings, "date": date.today().isoformat()}
    run |= {"seconds": round(monotonic() - started), "notebooks_reused": reused}
    run |= {"hardware": hardware, "versions": machine.libraries()}
    gathered = Findings.gather([(task.text.stem, task.notes) for task in first], run)
    gathered.save(found)
    for made in (task.folder / name for task in first for name in ("plans", "exhibits")):
        if made.is_dir():
            pictures = shutil.ignore_patterns("*.png")
            shutil.copytree(made, found / made.name, ignore=pictures, dirs_exist_ok=True)
    runner.stamp += _digest(found.rglob("*.csv"))
    runner.run([task for task in tasks if task.goes_last], {findings.BUILD_VARIABLE: str(found)})
    return gathered


def _seeds(tasks: Sequence[Task], settings: Mapping[str, Any]) -> dict[str, Any]:
    """How many seeds are run, and by which notebooks if only those with `repeat` cells do."""
    tagged = [task.text.stem for task in tasks if task.is_repeat and task.seed is None]
    if tagged and "seeds" not in settings:
        return {"seeds": SEEDS, "only_repeated": tagged}
    return {"seeds": settings.get("seeds", 1)}


class _Runner:
    """Executes tasks, or copies what the same task made from the same sources."""

    def __init__(
        self, settings: Mapping[str, Any], threads: int, cache: Path | None, progress: Progress
    ) -> None:
        self.settings, self.threads, self.progress = settings, threads, progress
        self.kernels = notebooks.Kernels()
        self.cache = Path(cache_folder(cache) or "")
        # A wheel keeps the notebooks and the data inside the package, and has the same stamp.
        code = [*PACKAGE.rglob("*.py"), *PACKAGE.rglob("*.html")]
        self.stamp = _digest(file for file in code if "_bundled" not in file.parts)
        self.stamp += _digest(source("data").rglob("*.*")) + json.dumps(machine.libraries())

    def run(self, tasks: Sequence[Task], variables: Mapping[str, str]) -> int:
        """Returns how many were copied. The first failure stops the others."""
        longest_first = sorted(tasks, key=lambda t: (t.is_repeat, -self.progress.of(t.text.stem)))
        with ThreadPoolExecutor(self.threads) as pool:
            try:
                futures = {pool.submit(self._one, task, variables) for task in longest_first}
                copied = 0
                while futures:
                    done, futures = wait(futures, WAIT_SECONDS, FIRST_COMPLETED)
                    self.progress.poll()
                    copied += sum(future.result() for future in done)
                return copied
            except BaseException:
                self.kernels.stop()
                pool.shutdown(cancel_futures=True)
                raise

    def _one(self, task: Task, variables: Mapping[str, str]) -> bool:
        cells = [(cell.cell_type, cell.source, cell.metadata) for cell in task.notebook.cells]
        own = {k: v for k, v in self.settings.items() if k in notebooks.declared(task.text)}
        shelf = self.cache / "book" / f"{task.folder.name}-{_hash([own, len(cells)])}"
        entry = shelf / _hash([self.stamp, cells, variables.get(findings.SAMPLE_VARIABLE)])
        with suppress(OSError):
            if (entry / "seal").read_text() == _seal(entry):
                self.progress.finish(task.notes)
                shutil.copytree(entry, task.folder)
                return True
        self.progress.tell(f"Running {task.name}")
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
        self.progress.finish(task.notes)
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
