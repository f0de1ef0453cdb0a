import pytest
from samples import write

import fasthar
from fasthar.readers.containers import members
from fasthar.readers.formats.text import regular


@pytest.fixture(params=["whole, by polars", "in blocks, scanned"])
def read(request, tmp_path, monkeypatch):
    """Reads one file's content, or a folder of named files, at once and in small blocks."""
    if request.param == "in blocks, scanned":
        monkeypatch.setattr(members, "BLOCK", 9001)
    else:
        monkeypatch.setattr(regular, "scan", None)
    folders = (tmp_path / str(i) for i in range(1000))

    def run(files, **options):
        named = files if isinstance(files, dict) else {"data.csv": files}
        return fasthar.read(write(next(folders), named), **options)

    return run
