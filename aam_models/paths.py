"""Where the book's sources and data are, in a checkout and in an installed wheel."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parent


def source(folder: str) -> Path:
    """Return the top-level folder `book`, `notebooks` or `data`, which a wheel bundles."""
    bundled = PACKAGE / "_bundled" / folder
    return bundled if bundled.is_dir() else PACKAGE.parent / folder
