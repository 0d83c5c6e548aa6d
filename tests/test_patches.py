"""The two patches of other libraries' internals. Each test fails if its patch is no longer needed, or has no effect."""

import subprocess
import sys
from unittest.mock import Mock

from streamlit import net_util
from streamlit.web.server.server_util import is_url_from_allowed_origins

from planning_core.ui.offline import stay_offline
from tests.browser.driver import ROOT


def test_a_foreign_origin_is_refused_without_asking_anyone(monkeypatch):
    lookup = Mock(return_value=None)
    for name in ("get_external_ip", "get_internal_ip"):
        monkeypatch.setattr(net_util, name, lookup)
    assert not is_url_from_allowed_origins("http://plan.test")
    assert lookup.call_count == 2  # otherwise Streamlit has changed, and the guard may miss

    stay_offline()
    assert not is_url_from_allowed_origins("http://plan.test")
    assert lookup.call_count == 2


def test_solving_does_not_load_scipy_stats_as_pyomo_otherwise_would():
    def loads_stats(script):
        command = [sys.executable, "-c", f"import sys; {script}; print('scipy.stats' in sys.modules)"]
        return subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout == "True\n"

    assert loads_stats("import pyomo.core, scipy")
    assert not loads_stats("from planning_core import *; solve(read_plant('data/wagner-whitin'))")
