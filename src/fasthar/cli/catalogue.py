"""`fasthar datasets` and `fasthar models`."""

from ..errors import FastharError
from ..text import table
from . import flags


def datasets(data: flags.Data = None) -> None:
    """List the public datasets that fasthar reads, and which are present."""
    from .. import datasets as known

    def state(name: str) -> str:
        if not known.files(name, data):
            return "no"
        try:
            people = len({trial.person for trial in known.load(name, data)})
        except FastharError:
            return "damaged"
        whole = known.source(name).people
        return "yes" if people >= whole else f"{people} of {whole} people"

    sources = {name: known.source(name) for name in known.NAMES}
    rows = [
        (name, state(name), one.licence, f"{one.title}: {one.url}") for name, one in sources.items()
    ]
    print(table(["name", "present", "licence", "source"], rows))
    print(f"Each goes in a folder of its name under {known.root(data).absolute()}")


def models() -> None:
    """List the shipped models, and the recipes that `train` and `evaluate` take."""
    from ..runtime import model
    from ..training import recipe

    rows = []
    for name in model.shipped_names():
        metadata, size = model.load(name).metadata, model.locate(name).stat().st_size
        window = f"{metadata.pipeline.seconds:g} s"
        rows.append((name, f"{size / 1000:.0f} kB", window, ", ".join(metadata.classes)))
    print(table(["model", ">size", ">window", "classes"], rows))
    described = [(name, recipe.load(name).description) for name in recipe.shipped_names()]
    print(table(["recipe", "description"], described), end="")
