"""A program written against the release keeps working. Things may be added, but none may go."""

import pytest
import released_use as use

import fasthar
from fasthar.training import recipe


@pytest.fixture(scope="module")
def interface(released):
    return released("interface")


def missing(before, now):
    return [(name, one) for name in before for one in before[name] if one not in now.get(name, ())]


def test_every_call_still_binds_and_means_the_same(interface):
    now = use.signatures()
    assert [name for name in interface["signatures"] if name not in now] == []
    for name, before in interface["signatures"].items():
        positional = [one for one in before if one[1].startswith("POSITIONAL")]
        places = [one[0] for one in now[name] if one[1].startswith("POSITIONAL")]
        assert places[: len(positional)] == [one[0] for one in positional], name
        defaults = {one: default for one, kind, default in now[name] if "VAR" not in kind}
        for one, kind, default in before:
            if "VAR" in kind:
                assert kind in [kind for _, kind, _ in now[name]], name
            else:
                assert one in defaults, (name, one)
                assert default in (defaults.pop(one), None), (name, one)
        assert None not in defaults.values(), f"{name} has a new parameter with no default"


def test_every_attribute_is_there(interface):
    assert missing(interface["attributes"], use.attributes()) == []
    assert issubclass(fasthar.FastharError, ValueError)


def test_every_command_line_still_parses_and_means_the_same(interface):
    before, now = interface["flags"], use.flags()
    assert [flag for flag in before if flag not in now] == []
    for flag, old in before.items():
        new = now[flag]
        assert new["takes a value"] == old["takes a value"], flag
        assert new["repeats"] >= old["repeats"], flag
        assert new["required"] <= old["required"], flag
        assert old["default"] in (new["default"], None), flag
        assert not new["choices"] or set(new["choices"]) >= set(old["choices"] or [None]), flag
    commands = {flag.split()[0] for flag in before}
    added = [flag for flag in now if flag not in before and flag.split()[0] in commands]
    assert [flag for flag in added if now[flag]["required"]] == []


def test_tables_keep_their_columns_and_summaries_only_gain_some_at_the_end(interface, tmp_path):
    now = use.columns(tmp_path)
    for name, before in interface["columns"].items():
        assert now[name][: len(before) if name.startswith("summary") else None] == before, name


def test_json_keeps_its_keys(interface, tmp_path):
    assert missing(interface["documents"], use.documents(tmp_path)) == []


def test_the_live_server_answers_and_prints_the_same(interface, tmp_path):
    before, now = interface["live"], use.live(tmp_path)
    assert now["statuses"] == before["statuses"]
    assert now["lines"] == before["lines"]
    assert missing(before["keys"], now["keys"]) == []
    (old,), (new,) = use.STORED.glob("recordings/*/*"), tmp_path.glob("on foot/*")
    for path in old.iterdir():
        assert (new / path.name).read_text() == path.read_text()


def test_shipped_models_and_recipes_keep_their_names_and_classes_their_places(interface):
    for name, classes in interface["classes"].items():
        assert list(fasthar.Stream(name).classes[: len(classes)]) == classes
    assert set(recipe.shipped_names()) >= set(interface["recipes"])
