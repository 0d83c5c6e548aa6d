"""A server with sign-in, and names that look like markup."""

import time
from contextlib import closing
from http.client import HTTPConnection

from tests.browser import driver as ui
from tests.browser.driver import expect
from tests.browser.provider import Provider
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

        expect(page.get_by_text("Planning (planner)")).to_be_visible()
        page.wait_for_function("document.cookie.includes('steadyplan_sign_in')")
        page.reload()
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

        ui.press(page, "Sign out")
        page.reload()  # the cookie is still there, and no longer counts
        expect(page.get_by_role("heading", name="Sign in")).to_be_visible()


def test_oidc_keeps_the_link_expires_and_asks_user_info(page, stored, workspace, monkeypatch, tmp_path):
    def sign_in(address, **claims):
        provider.claims = claims
        page.context.clear_cookies()
        page.goto(address)
        page.wait_for_function("document.cookie.includes('steadyplan_link')")
        page.get_by_role("button", name="Sign in").click()

    monkeypatch.setenv("STEADYPLAN_PLANNERS", "planning@plant.test")
    monkeypatch.setenv("STEADYPLAN_SIGN_IN_HOURS", "2")
    plant_id, _ = stored(**TINY), stored("Opened last", **TINY)
    server = ui.Server(workspace.folder, flags=["--secrets", secrets := tmp_path / "secrets.toml"])
    with Provider() as provider:
        secrets.write_text(provider.secrets(server.url, 'expose_tokens = "access"'))
        with server:
            sign_in(link := f"{server.url}/review?plant={plant_id}&plan=change_lambda_5", email="planning@plant.test")
            expect(page.get_by_role("heading", name="Review", exact=True)).to_be_visible()
            expect(page.get_by_role("combobox", name="Plant")).to_have_value("Works")
            expect(page).to_have_url(link)
            page.wait_for_function("!document.cookie.includes('steadyplan_link')")

            sign_in(link, email="planning@plant.test", iat=int(time.time()) - 3 * 3600)
            expect(page.get_by_text("Your sign-in has expired")).to_be_visible()
            sign_in(link, email="planning@plant.test", email_verified=False)
            expect(page.get_by_text("has not verified")).to_be_visible()

            provider.user_info = {"email": "planning@plant.test"}
            sign_in(server.url, sub="another")  # UserInfo then speaks of someone else
            expect(page.get_by_text("did not answer when asked")).to_be_visible()
            sign_in(server.url)
            expect(page.get_by_text("planning@plant.test (planner)")).to_be_visible()


def test_a_users_own_settings_cannot_switch_the_checks_off(workspace, monkeypatch):
    for name, value in {"ENABLE_CORS": "false", "ENABLE_XSRF_PROTECTION": "false", "ALLOWED_HOSTS": "*"}.items():
        monkeypatch.setenv(f"STREAMLIT_SERVER_{name}", value)
    monkeypatch.setenv("STREAMLIT_SERVER_CORS_ALLOWED_ORIGINS", "http://other.test")
    with ui.Server(workspace.folder) as server:
        assert [server.handshake(name) for name in ("localhost", "[::1]", "other.test")] == [101, 101, 403]
        assert server.handshake("localhost", origin="other.test") == 403
        with closing(HTTPConnection("127.0.0.1", server.port)) as connection:
            connection.request("PUT", "/_stcore/upload_file/session/file")
            assert connection.getresponse().status == 403
