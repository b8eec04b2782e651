import re
import subprocess
import sys
from symtable import symtable

import jupytext
import nbformat
import pytest

from aam_models.book import BuildError, editions, findings, notebooks
from aam_models.book.marking import HEADING
from aam_models.paths import source

EXERCISES = sorted(text.stem for text in source("notebooks").glob("exercises*.py"))


def read(name):
    return jupytext.read(source("notebooks") / f"{name}.py")


def undefined_names(notebook):
    code = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "code")
    command = [sys.executable, "-m", "ruff", "check", "--isolated", "--select=F821", "--quiet", "-"]
    run = subprocess.run(command, input=code, capture_output=True, encoding="utf-8")
    return run.stdout + run.stderr


@pytest.mark.parametrize("chapter", ["chapter3", "chapter4", "chapter5"])
def test_repeated_cells_need_no_others(chapter):
    assert undefined_names(editions.with_seed(read(chapter), 2)) == ""


@pytest.mark.parametrize("chapter", ["chapter3", "chapter4", "chapter5"])
def test_a_sample_stops_at_the_last_experiment_that_it_wants(chapter):
    solves, whole = findings.Findings.load(findings.record_folder()).solves, read(chapter)
    names = solves.query("notebook == @chapter and key != ''")["experiment"].unique()
    ends = [len(editions.as_far_as(whole, [name]).cells) for name in names]
    for name, end in zip(names, ends, strict=True):
        assert f'"{name}"' in whole.cells[end - 1].source
    assert len(editions.as_far_as(whole, names).cells) == max(ends) < len(whole.cells)
    assert editions.as_far_as(whole, [names[0], "no such experiment"]) == whole


def test_there_is_nothing_to_repeat_without_claims():
    assert editions.repeated(read("chapter1"), [2], "quick") is None
    assert editions.with_seed(read("chapter1"), 2) is None


def letter(cell):
    """Q starts a question. Then come given code, the hint, a solution's text and code, the
    check."""
    if editions.tagged(cell, "solution"):
        return "S" if cell.cell_type == "code" else "s"
    for tag, initial in [(editions.HINT, "H"), (editions.CHECK, "C")]:
        if editions.tagged(cell, tag):
            return initial
    return "g" if cell.cell_type == "code" else "Q" if HEADING.search(cell.source) else "t"


@pytest.mark.parametrize("name", EXERCISES)
def test_each_exercise_has_a_difficulty_a_hint_a_solution_and_a_check(name):
    cells = read(name).cells
    letters = "".join(map(letter, cells))
    assert re.fullmatch(r"[tg]+(Q[tg]*Hs+S[sS]*C){3,}", letters)
    assert letters.count("Q") == sum(f"\n{cell.source}".count("\n## ") for cell in cells)


@pytest.mark.parametrize("name", EXERCISES)
def test_a_question_names_its_answers_and_no_other_cell_sets_them(name):
    asked, given, question = [], set(), ""
    for cell in read(name).cells:
        if letter(cell) in "Qt":
            question = cell.source if letter(cell) == "Q" else question + cell.source
        elif letter(cell) == "g":
            symbols = symtable(cell.source, name, "exec").get_symbols()
            given |= {symbol.get_name() for symbol in symbols if symbol.is_local()}
        elif letter(cell) == "C":
            names = editions.answers(cell)
            assert names
            assert [n for n in names if not re.search(rf"`{n}\b", question)] == []
            asked += names
    assert len(set(asked) - given) == len(asked)


@pytest.mark.parametrize("name", EXERCISES)
def test_the_student_edition_keeps_the_questions_and_no_answer(name):
    whole = read(name)
    student = editions.without_solutions(whole)
    kept = [cell.source for cell in whole.cells if not editions.tagged(cell, "solution")]
    blank = re.compile(r"(\w+ = \.\.\.\n?)+")
    assert [cell.source for cell in student.cells if not blank.fullmatch(cell.source)] == kept
    assert undefined_names(student) == ""
    assert not any(editions.tagged(cell, editions.NOT_RUN) for cell in whole.cells)


@pytest.mark.parametrize("name", EXERCISES)
def test_hints_are_folded_on_a_page_and_in_a_download(name):
    whole = read(name)
    hints = [cell.source for cell in whole.cells if letter(cell) == "H"]
    for edition in (whole, editions.without_solutions(whole)):
        for form in (editions.as_page(edition, None), editions.as_download(edition)):
            text = "\n".join(cell.source for cell in form.cells)
            assert re.findall(r"(?s)>Hint</summary>\n\n(.*?)\n\n</details>", text) == hints


def test_a_build_skips_a_students_checks_and_fails_on_a_wrong_solution(tmp_path):
    text, target = source("notebooks") / "exercises-derivations.py", tmp_path / "run.ipynb"
    whole = jupytext.read(text)
    notebooks.execute(text, target, {}, tmp_path, notebook=editions.without_solutions(whole))
    built = nbformat.read(target, as_version=4)
    assert [cell.outputs for cell in built.cells if letter(cell) == "C"] == [[]] * 6
    checks = [cell for cell in editions.as_download(built).cells if letter(cell) == "C"]
    assert [cell.metadata.tags for cell in checks] == [[editions.CHECK, editions.MAY_RAISE]] * 6
    for cell in whole.cells:
        cell.source = cell.source.replace("np.median", "np.mean")
    with pytest.raises(BuildError, match=r"WrongAnswer.*`box_worst` is .* too high"):
        notebooks.execute(text, target, {}, tmp_path, notebook=whole)


def test_a_download_is_a_valid_notebook_without_the_sites_markup():
    plain = editions.as_download(read("chapter4"))
    nbformat.validate(plain)
    text = nbformat.writes(plain)
    assert "remove-input" not in text
    assert "(proven-in-chapter-4)=" not in text
    assert plain.cells[0].source.startswith("# Chapter 4")
