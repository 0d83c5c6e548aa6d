import inspect
import re

import pytest

import planning_core
from docs import reference
from planning_core.aggregate.model import AggregateModel
from planning_core.capacity_risk.model import ReservationModel
from planning_core.mps.model.constraints import constraint_families
from planning_core.mps.model.shop_rules import SHOP_RULES
from tests.browser.driver import ROOT


def page(name):
    (path,) = (ROOT / "docs").rglob(name)
    return path.read_text(encoding="utf-8")


def test_the_table_reference_follows_the_schema():
    assert page("tables.md") == reference.render(), "run: python -m docs.reference"


def test_every_public_name_is_listed():
    assert [name for name in planning_core.__all__ if f"`{name}" not in page("api.md")] == []


def test_every_family_of_constraints_is_explained(tiny):
    families = {family.__name__ for family in (*constraint_families(tiny), *(rule.constraints for rule in SHOP_RULES))}
    assert families == set(re.findall(r"^\| `(\w+)` \| .* [≤≥=] ", page("model.md"), re.MULTILINE))


def test_the_api_example_runs(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    exec(re.search(r"```python\n(.*?)```", page("api.md"), re.DOTALL)[1])
    assert "off the shop floor" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("builder", "name"), [(AggregateModel, "upper-levels.md"), (ReservationModel, "capacity-risk.md")]
)
def test_so_is_every_family_of_the_other_models(builder, name):
    families = {key[1:] for key, method in vars(builder).items() if inspect.isgeneratorfunction(method)} - {"in_order"}
    assert families == set(re.findall(r"^\| `(\w+_\w+)` \| .* [≤≥=] ", page(name), re.MULTILINE))


def test_every_link_leads_somewhere():
    for path in (*ROOT.glob("*.md"), *(ROOT / "docs").rglob("*.md")):
        prose = re.sub(r"(?m)^    .*", "", path.read_text(encoding="utf-8"))  # formulas have brackets too
        for name, anchor in re.findall(r"\]\(([\w./-]*)#?([\w-]*)\)", prose):
            target = path.parent / name if name else path
            assert target.exists(), f"{path.name}: {name}"
            if anchor:
                titles = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
                assert anchor in [title.lower().replace(" ", "-") for title in titles], f"{path.name}: {anchor}"


def test_every_file_that_the_guides_name_exists():
    text = (ROOT / "CONTRIBUTING.md").read_text(encoding="utf-8") + page("architecture.md") + page("search.md")
    paths = re.findall(r"`([\w./]+/(?:\w+\.py)?)`", text)
    folders = (ROOT, ROOT / "planning_core", ROOT / "planning_core" / "mps" / "search")
    assert paths
    assert [path for path in paths if not any((folder / path).exists() for folder in folders)] == []
