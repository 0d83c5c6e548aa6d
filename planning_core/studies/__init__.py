"""Published experiments, run again, with our figures beside the printed ones."""

from importlib import import_module

from planning_core.plant import InputError
from planning_core.runner import Runner
from planning_core.studies.common import StudyFindings, StudyOptions, StudyResult

STUDIES = {
    "rolling-mps": "A stable master schedule over 52 weeks (Herrera et al., 2016)",
    "sop-policies": "Four ways to re-plan sales and operations (Thomas et al., 2008)",
    "levelling": "Level weeks, with and without smoothing (Thomas et al., 2008)",
    "goal-programming": "Goal programming under uncertain demand (Ghazanfari and Murtagh)",
    "disaggregation": "Methods of disaggregation, against the MIP (Haas, 1979)",
    "two-stage": "The two-stage hierarchy against MRP (Haas, 1979)",
    "joint-split": "The hierarchy with several parts, against MRP (Haas, 1979)",
    "aggregate-robustness": "How far last period's aggregate plan foretells this one's (Haas, 1979)",
    "robust-capacity": "Reserving capacity under uncertain demand (Aghezzaf et al., 2010)",
}


def run_study(name: str, options: StudyOptions, runner: Runner) -> StudyResult:
    """Returns the findings of the module that has the study's name."""
    if name not in STUDIES:
        raise InputError.at("study", f"there is none named '{name}'; choose from {', '.join(STUDIES)}")
    findings: StudyFindings = import_module(f"{__name__}.{name.replace('-', '_')}").run(options, runner)
    return StudyResult(findings.tables, findings.assumptions, findings.disagreements, name, STUDIES[name])
