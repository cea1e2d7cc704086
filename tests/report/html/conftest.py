import os
import shutil

import pytest

from passdsl import report

FLAGS = (
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--window-size=1400,1200",
)


@pytest.fixture(scope="session")
def browser():
    chromium, driver = shutil.which("chromium") or shutil.which("chromium-browser"), shutil.which("chromedriver")
    if not chromium or not driver:
        pytest.skip("chromium and chromedriver are not on the path")
    webdriver = pytest.importorskip("selenium.webdriver")
    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0  # Chromium's sandbox refuses to start for root
    for flag in (*FLAGS, *["--no-sandbox"] * as_root):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as opened:
        yield opened


class Page:
    def __init__(self, browser):
        self.browser = browser

    def all(self, selector):
        return self.browser.find_elements("css selector", selector)

    def texts(self, selector):
        script = "return [...document.querySelectorAll(arguments[0])].map((node) => node.textContent)"
        return self.browser.execute_script(script, selector)

    @property
    def chosen(self):
        return self.texts(".summary h3")[0]

    @property
    def facts(self):
        return dict(zip(self.texts(".facts dt"), self.texts(".facts dd"), strict=True))

    def table(self, kind):
        """Its columns, by heading."""
        heads, cells = self.texts(f"table.{kind} thead th"), self.texts(f"table.{kind} tbody tr > *")
        return {head: cells[column :: len(heads)] for column, head in enumerate(heads)}

    def centres(self, selector):
        """In the picture's own coordinates."""
        script = """return [...document.querySelectorAll(arguments[0])].map(({ points }) =>
            ["x", "y"].map((axis) => [...points].reduce((total, point) => total + point[axis], 0) / points.length))"""
        return self.browser.execute_script(script, selector)

    def press(self, *keys):
        self.all(".chart[tabindex]")[0].send_keys(*keys)

    def click_on(self, name):
        """With the mouse, at the marker whose tip starts so."""
        from selenium.webdriver import ActionChains

        index = next(i for i, tip in enumerate(self.texts(".plot .mark")) if tip.startswith(name))
        ActionChains(self.browser, duration=0).move_to_element(self.all(".plot .mark")[index]).click().perform()

    def select(self, name, text):
        from selenium.webdriver.support.select import Select

        Select(self.all(f'select[name="{name}"]')[0]).select_by_visible_text(text)


@pytest.fixture
def opened(browser, tmp_path):
    """Opens the page of some results. No page may log an error, or be refused anything by its own policy."""

    def page_of(results):
        report.save_html(results, path := tmp_path / "page.html")
        browser.get(path.as_uri())
        return Page(browser)

    yield page_of
    assert browser.get_log("browser") == []
