"""The examples in the docs work, and their links lead somewhere."""

import re
import shlex
import shutil
import tomllib
from pathlib import Path

import pytest
import typer

from fasthar import simulate
from fasthar.cli import app
from fasthar.training import fit, recipe

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "models/README.md", *sorted(ROOT.glob("docs/*.md"))]
# These need datasets, a model that takes minutes to train, or a server; their flags are checked.
PARSED_ONLY = re.compile(
    r"fasthar (train|evaluate|live|bench)|--scheduler|--model|YOUR|recordings/"
)


def blocks(page, language):
    return re.findall(f"^```{language}\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


@pytest.fixture(params=PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def page(request, tmp_path, monkeypatch, motion):
    monkeypatch.chdir(tmp_path)
    Path("study").mkdir()
    for name in ("a.csv", "b.csv"):
        simulate.write_csv(Path("study", name), *motion)
    shutil.make_archive("walk", "zip", "study", "a.csv")
    return request.param


def test_the_examples_work(page, cli):
    exec("\n".join(blocks(page, "python")), {})
    for text in blocks(page, "toml"):
        assert tomllib.loads(text)
        Path("example.toml").write_text(text)
        fit.new_network(recipe.load("example.toml"))
    lines = "".join(blocks(page, "sh")).replace("\\\n", "").splitlines()
    for line in filter(re.compile(r"(\.venv/bin/)?fasthar ").match, lines):
        _, name, *arguments = shlex.split(line, comments=True)
        if PARSED_ONLY.search(line):
            typer.main.get_command(app).commands[name].make_context(name, arguments)
        else:
            assert cli(name, *arguments).status == 0, line


def test_the_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)(?:#([^)]*))?\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            titles = re.findall("^#+ (.*)", path.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w-]", "", t.lower().replace(" ", "-")) for t in titles]


def test_the_pages_that_the_source_names_exist():
    texts = (path.read_text() for path in ROOT.glob("src/**/*.py"))
    named = {page for text in texts for page in re.findall(r"docs/\w+\.md", text)}
    assert named
    assert [page for page in named if not (ROOT / page).is_file()] == []
