"""Read an instance as people save it: bytes → text → rows of cells → a table → numbers."""

from .loading import load

__all__ = ["load"]
