"""The server makes no request of its own."""

from unittest.mock import Mock

from streamlit import net_util
from streamlit.web.server.server_util import is_url_from_allowed_origins

from planning_core.ui.offline import stay_offline


def test_a_foreign_origin_is_refused_without_asking_anyone(monkeypatch):
    lookup = Mock(return_value=None)
    for name in ("get_external_ip", "get_internal_ip"):
        monkeypatch.setattr(net_util, name, lookup)
    assert not is_url_from_allowed_origins("http://plan.test")
    assert lookup.call_count == 2  # otherwise Streamlit has changed, and the guard may miss

    stay_offline()
    assert not is_url_from_allowed_origins("http://plan.test")
    assert lookup.call_count == 2
