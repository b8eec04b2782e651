"""Build the book. `experiments`, `exhibits` and `prose` are the notebooks' toolkit.

They need the `book` extra. A chapter's own grids and tables are in a folder named after it.
"""

from .building import build
from .errors import BuildError

__all__ = ["BuildError", "build"]
