"""Build the book. `exhibits` and `prose` are the notebooks' toolkit, and need the `book` extra."""

from .building import build
from .errors import BuildError

__all__ = ["BuildError", "build"]
