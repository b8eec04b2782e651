"""The error raised for input that cannot be used."""

import re
from collections.abc import Iterable, Sequence
from difflib import get_close_matches

EXAMPLES = 3  # of one kind of problem; the rest are counted


class InputError(ValueError):
    """Bad input. `problems` holds one message for each thing that is wrong."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = list(problems)

    def __str__(self) -> str:
        return "\n".join(self.problems)


def suggestion(word: str, known: Iterable[str]) -> str:
    """Return ` (did you mean "x"?)` for the known name nearest to `word`, or nothing."""
    by_case = {name.casefold(): name for name in known}
    close = get_close_matches(word.casefold(), by_case, n=1)
    return f' (did you mean "{by_case[close[0]]}"?)' if close else ""


def tally(file: str, count: int, unit: str = "rows") -> str:
    """The line that goes before the examples of a common problem."""
    return f"{file}: what follows holds for {count:,} {unit}; here are the first {EXAMPLES}"


def abridged(file: str, messages: Sequence[str], unit: str = "rows") -> list[str]:
    """Messages of one kind: all of a few, or else a count and the first examples."""
    count = [tally(file, len(messages), unit)] if len(messages) > EXAMPLES else []
    return [*count, *messages[:EXAMPLES]]


def by_kind(messages: Iterable[str]) -> list[str]:
    """Abridge the messages about a file's lines that differ only in names and numbers."""
    kinds: dict[tuple[str, str | int], list[str]] = {}
    for n, message in enumerate(messages):
        found = re.fullmatch(r"(.+?), line \d+: (.*)", message, re.DOTALL)
        kind = (found[1], re.sub(r'"[^"]*"|\d+', "", found[2])) if found else ("", n)
        kinds.setdefault(kind, []).append(message)
    return [line for (file, _), alike in kinds.items() for line in abridged(file, alike)]
