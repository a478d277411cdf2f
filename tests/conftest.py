import pytest
from support import CORPUS, EXAMPLES, tool

import nmrld

QUIET_BROWSER = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
]


@pytest.fixture(scope="session")
def example_store(tmp_path_factory):
    store = tmp_path_factory.mktemp("examples") / "nmrld-store"
    assert nmrld.load(EXAMPLES, store).report.errors == []
    return store


@pytest.fixture(scope="session")
def corpus_store(tmp_path_factory):
    if not CORPUS.is_dir():
        pytest.skip("../shared is not beside the project")
    store = tmp_path_factory.mktemp("corpus") / "store"
    assert nmrld.load(CORPUS, store).report.errors == []
    return store


@pytest.fixture
def page():
    from playwright.sync_api import sync_playwright

    chromium = tool("chromium")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=QUIET_BROWSER)
        yield browser.new_page()
        browser.close()
