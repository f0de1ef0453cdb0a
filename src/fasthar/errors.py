"""The errors that fasthar raises for bad input."""


class FastharError(ValueError):
    """Input that fasthar cannot use. The message is one line, and names the cause."""


class MissingFileError(FastharError, FileNotFoundError):
    """A file or folder that is not there."""
