"""The dashboard in Streamlit's AppTest, worked by what its controls say. Jobs run at once, in this process."""

import html
import json
import re
import uuid
from contextlib import suppress

from streamlit.components.v2.bidi_component.main import _make_trigger_id
from streamlit.proto.WidgetStates_pb2 import WidgetState
from streamlit.runtime.state.common import user_key_from_element_id
from streamlit.testing.v1 import AppTest
from streamlit.testing.v1.element_tree import Widget

from planning_core.jobs.worker import run_job
from planning_core.resources import APP_SCRIPT
from planning_core.ui.navigation import script


class LeftRunning(BaseException):
    """Raised inside a job, it leaves that job running."""


def shown(markdown):
    """Returns Markdown's text without its escapes and bold marks."""
    return re.sub(r"\\(.)|\*\*|\u2060", lambda match: match[1] or "", markdown)


def without_tags(markup):
    return html.unescape(re.sub(r"<[^>]*>", "", markup)).strip()


class Dashboard:
    runs_jobs = True

    def __init__(self, workspace, downloads, page=None, **query):
        self.workspace, self._downloads = workspace, downloads
        # Given app.py itself, AppTest would find the pages folder beside it and go round the navigation on every run.
        self.app = AppTest.from_string(APP_SCRIPT.read_text(encoding="utf-8"), default_timeout=120)
        self.app.query_params.update({name: str(value) for name, value in query.items()})
        if page:
            self.app.switch_page(script(page))
        self.run()

    def run(self, *widget_states):
        """Runs the page, and again after any jobs that it asked for."""
        if widget_states:  # of widgets that AppTest cannot work by itself
            states = self.app._tree.get_widget_states()
            states.widgets.extend(widget_states)
            self.app._run(states)
        else:
            self.app.run()
        for _ in range(5):
            assert not self.app.exception, self.app.exception[0].value
            if not self.runs_jobs or not (queued := self.workspace.jobs.in_state("queued")):
                return
            for job in queued:
                self.workspace.jobs.move(job.id, ["queued"], "running")
                with suppress(LeftRunning):
                    run_job(self.workspace, job)
            self.app.run()
        raise AssertionError(f"the page keeps asking for jobs: {queued}")

    def go(self, page):
        self.app.switch_page(script(page))
        self.run()

    def tab(self, label):
        (tabs,) = [node for node in self.app.get("tab_container") if label in [tab.label for tab in node.tabs]]
        self.app.session_state[user_key_from_element_id(tabs._block_id)] = label
        self.run()

    def control(self, label, nth=0):
        """Returns the widget with this label, or else one whose label begins with it."""
        widgets = [(shown(node.label), node) for node in self.app._tree if isinstance(node, Widget)]
        found = [node for name, node in widgets if name == label] or [
            n for name, n in widgets if name.startswith(label)
        ]
        assert found, f"no {label!r} among {[name for name, _ in widgets]}"
        return found[nth]

    def press(self, label, nth=0):
        self.control(label, nth).click()
        self.run()

    def enter(self, label, value):
        """Sets a widget. In a form the value waits for the form's button."""
        widget = self.control(label).set_value(value)
        if not widget.form_id:
            self.run()

    def choose(self, label, option):
        box = self.control(label)
        box.select_index(next(k for k, text in enumerate(box.options) if text.startswith(option)))
        self.run()

    def upload(self, paths):
        self.go("this_week")
        self.app.file_uploader[0].set_value([(path.name, path.read_bytes(), "text/csv") for path in paths])
        self.run()

    def download(self, label):
        return self._downloads[self.control(label).proto.deferred_file_id]()

    def has(self, label):
        """Returns whether the page offers a control with exactly this label."""
        return any(
            isinstance(node, Widget) and shown(node.label) == label and not node.disabled for node in self.app._tree
        )

    def click_dot(self, name):
        """Clicks a named plan on the curve."""
        (chart,) = [chart.proto for chart in self.app.get("plotly_chart") if chart.proto.selection_mode]
        k, trace = next(
            (k, t) for k, t in enumerate(json.loads(chart.spec)["data"]) if t.get("name", "").startswith(name)
        )
        points = [{"curve_number": k, "customdata": trace["customdata"][0]}]
        selection = {"selection": {"points": points, "point_indices": [0], "box": [], "lasso": []}}
        self.run(WidgetState(id=chart.id, string_value=json.dumps(selection)))

    @property
    def in_hand(self):
        box = self.control("Plan in hand")
        return box.options[box.index]

    @property
    def _grid(self):
        return next(frame for frame in self.app.dataframe if frame.proto.editing_mode)

    def _edits(self):
        return self.app.session_state[self._grid.proto.id]["edited_rows"]

    def cell(self, row, column):
        frame = self._grid.value
        return self._edits().get(row, {}).get(frame.columns[column], frame.iat[row, column])

    def edit_cell(self, row, column, text):
        edits = dict(self._edits())
        edits[row] = {**edits.get(row, {}), self._grid.value.columns[column]: text}
        state = {"edited_rows": edits, "added_rows": [], "deleted_rows": []}
        self.run(WidgetState(id=self._grid.proto.id, string_value=json.dumps(state)))

    @property
    def _schedule_grid(self):
        return next(
            node.proto for node in self.app.get("bidi_component") if node.proto.component_name == "schedule_grid"
        )

    @property
    def schedule(self):
        """What the working grid was sent."""
        return json.loads(self._schedule_grid.bytes)

    def command(self, kind, edits=(), cells=(), and_press=None):
        """Sends what the working grid would, if need be in one message with a click on a button."""
        if and_press:
            self.control(and_press).click()
        event = {"event": "command", "value": {"kind": kind, "edits": edits, "cells": cells, "stamp": uuid.uuid4().hex}}
        self.run(
            WidgetState(id=_make_trigger_id(self._schedule_grid.id, "events"), json_trigger_value=json.dumps([event]))
        )

    @property
    def text(self):
        """All titles, messages and captions, a line each."""
        kinds = ("title", "markdown", "caption", "info", "success", "warning", "error", "toast")
        lines = [element.value for kind in kinds for element in self.app.get(kind)]
        return "\n".join(map(shown, [*lines, *(bar.proto.text for bar in self.app.get("progress"))]))

    @property
    def headline(self):
        return next(without_tags(body) for body in self._html() if 'class="sp-headline"' in body)

    @property
    def line(self):
        """The one line on what needs attention."""
        return "".join(without_tags(markup) for markup in self._html() if 'class="sp-one-line"' in markup)

    def table(self, label):
        """Returns an HTML table's rows, each as the text of its cells."""
        body = next(body for body in self._html() if f'aria-label="{label}"' in body)
        rows = re.findall(r"<tr>(.*?)</tr>", body)
        return [[without_tags(cell) for cell in re.findall(r"<t[hd].*?</t[hd]>", row)] for row in rows]

    def row(self, table, name):
        return next(cells[1:] for cells in self.table(table) if cells[0] == name)

    @property
    def traces(self):
        """The names of the traces of all Plotly charts."""
        charts = [json.loads(chart.proto.spec) for chart in self.app.get("plotly_chart")]
        return [html.unescape(trace.get("name", "")) for chart in charts for trace in chart["data"]]

    def _html(self):
        return [element.proto.body for element in self.app.get("html")]
