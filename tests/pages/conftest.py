from unittest.mock import Mock

import pytest
from streamlit.runtime.media_file_manager import MediaFileManager

from tests.pages.driver import Dashboard


@pytest.fixture
def open_page(workspace, monkeypatch):
    """Returns a function that opens a page in a new session, with parameters for its address."""
    downloads, add_deferred = {}, MediaFileManager.add_deferred

    def remember(manager, make_file, *arguments, **options):
        file_id = add_deferred(manager, make_file, *arguments, **options)
        downloads[file_id] = make_file
        return file_id

    monkeypatch.setattr(MediaFileManager, "add_deferred", remember)
    monkeypatch.setattr("planning_core.ui.session.Supervisor", Mock())
    monkeypatch.setattr("planning_core.ui.session.DailyBackups", Mock(return_value=Mock(problem="")))
    monkeypatch.setattr("planning_core.runner.usable_cores", lambda: 1)
    monkeypatch.setattr("planning_core.workspace.access.is_loopback", lambda host: True)  # there is no server
    monkeypatch.setenv("STEADYPLAN_WORKSPACE", str(workspace.folder))
    return lambda page=None, **query: Dashboard(workspace, downloads, page, **query)
