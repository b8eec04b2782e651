"""The error raised when the book cannot be built."""


class BuildError(RuntimeError):
    """A cell failed, or the site had an error or a warning."""
