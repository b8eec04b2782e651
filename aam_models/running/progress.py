"""A progress bar with both bounds, on standard error."""

import math
import multiprocessing
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from tqdm import tqdm

from ..engine.search import Search, relative_gap
from ..results.readable import readable

QUIET_SECONDS = 2  # a solve shorter than this shows nothing


@contextmanager
def progress_bar(search: Search, wanted: bool | None) -> Iterator[None]:
    """Follow a search. With `wanted` None, only on a terminal and in the main process."""
    if wanted is None:
        wanted = sys.stderr.isatty() and multiprocessing.parent_process() is None
    if not wanted:
        yield
        return
    layout = "{bar:20} {elapsed} {desc}"
    with tqdm(total=1, bar_format=layout, delay=QUIET_SECONDS, leave=False, miniters=0) as bar:

        def draw(search: Search) -> None:
            gap = relative_gap(search.objective, search.bound)
            plan, bound = (
                "none yet" if value is None else readable(value)
                for value in (search.objective, search.bound)
            )
            text = f"best plan {plan}, bound {bound}" + ("" if gap is None else f", gap {gap:.3%}")
            bar.set_description_str(text, refresh=False)
            bar.update(_share_done(search, gap) - bar.n)

        search.listener = draw
        yield


def _share_done(search: Search, gap: float | None) -> float:
    """The time used or, on a logarithmic scale, the gap closed: whichever is further on."""
    if search.done:
        return 1.0
    closed = math.log(gap) / math.log(search.tolerance) if gap and gap < 1 else 0.0
    return min(max(closed, search.seconds / search.time_limit), 1.0)
