import re

import planning_core
from docs import reference
from planning_core.mps.model import lot_sizing_model
from planning_core.mps.netting import Leeway
from tests.browser.driver import ROOT


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def test_the_table_reference_follows_the_schema():
    assert page("tables.md") == reference.render(), "run: python -m docs.reference"


def test_every_public_name_is_listed():
    assert [name for name in planning_core.__all__ if f"`{name}" not in page("api.md")] == []


def test_every_family_of_constraints_is_explained(tiny):
    models = [lot_sizing_model(tiny, measure, Leeway()) for measure in ("change", "smooth")]
    families = {
        part.name for model in models for part in model.component_objects() if part.ctype.__name__ == "Constraint"
    }
    assert families == set(re.findall(r"^\| `(\w+)` \| .* [≤≥=] ", page("model.md"), re.MULTILINE))


def test_the_api_example_runs(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    exec(re.search(r"```python\n(.*?)```", page("api.md"), re.DOTALL)[1])
    assert "off the shop floor" in capsys.readouterr().out
