from urllib.parse import urlsplit

import pytest
from playwright.sync_api import sync_playwright

from tests.browser.driver import Server, launch, new_page


@pytest.fixture(scope="package")
def browser():
    with sync_playwright() as playwright:
        yield launch(playwright, args=["--disable-gpu"])  # an emulated GPU takes a share of the cores


@pytest.fixture
def server(workspace):
    with Server(workspace.folder) as server:
        yield server


@pytest.fixture
def page(browser):
    page, hosts = new_page(browser, reduced_motion="reduce"), set()
    page.on("request", lambda request: hosts.add(urlsplit(request.url).hostname))
    yield page
    page.context.close()
    assert hosts <= {"127.0.0.1", None}
