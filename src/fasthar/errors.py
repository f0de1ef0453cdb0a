"""The errors that fasthar raises for bad input."""


class FastharError(ValueError):
    """Input that fasthar cannot use. The message is one line, and names the cause."""


class MissingFileError(FastharError, FileNotFoundError):
    """A file or folder that is not there."""


def require(extra: str, *modules: str) -> None:
    """Refuse to go on without the modules that an extra installs."""
    from importlib.util import find_spec

    for module in modules:
        if find_spec(module) is None:
            raise FastharError(
                f"this needs {module}, from fasthar's '{extra}' extra: "
                f"run pip install '.[{extra}]' in the fasthar folder, or add [{extra}] to its wheel"
            )
