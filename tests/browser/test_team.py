"""A server with sign-in, and names that look like markup."""

from tests.browser import driver as ui
from tests.browser.driver import expect
from tests.plants import TINY

NAME = "*x* <b>y</b> [z](/q) :red[r] :smile: $a$ -> b"


def test_sign_in_from_a_direct_link_and_users_text_stays_text(page, stored, workspace, monkeypatch):
    monkeypatch.setenv("STEADYPLAN_PLANNER_PASSPHRASE", passphrase := "a planner's passphrase")
    plant_id = stored(NAME, **{table: text.replace("A,", f"{NAME},") for table, text in TINY.items()})
    with ui.Server(workspace.folder) as server:
        page.goto(f"{server.url}/plant_data")  # on a fresh server, this goes round app.py
        expect(page.get_by_role("heading", name="Sign in")).to_be_visible()
        expect(page.get_by_text(NAME)).to_have_count(0)
        assert server.handshake("plan.test") == 101
        page.get_by_role("textbox", name="Your name").fill("Planning")
        ui.field(page, "Passphrase").fill(passphrase)
        ui.press(page, "Sign in")

        ui.go(page, "Master schedule")
        ui.curve_stands(page)
        expect(page.locator(".sp-grid")).to_contain_text(NAME)
        ui.enter(page, "Price of change (λ), exact value", "5")
        expect(page).to_have_url(f"{server.url}/?plant={plant_id}&plan=change_lambda_5")
        ui.press(page, "Save as")
        ui.enter(page, "Name", NAME)
        expect(page.locator(".legendtext").last).to_have_text(NAME[:27] + "…")
        ui.press(page, "Release")
        ui.press(page, "Release plan")
        banner = page.get_by_test_id("stAlertContentSuccess").locator("strong")
        assert banner.inner_text().replace("\u2060", "") == NAME
