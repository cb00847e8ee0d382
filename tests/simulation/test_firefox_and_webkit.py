"""Each kind of page, played once in Firefox and in WebKit, which is Safari's engine.

The other tests of pages use Chromium. Playwright drives only its own builds of these two browsers,
so here Selenium drives those of the system.
"""

import json
import os
import re
import shutil
import subprocess
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import pytest

from bankrun.simulation import run
from support import BANKRUN, invoke

webdriver = pytest.importorskip("selenium.webdriver")
from selenium.common import TimeoutException, WebDriverException  # noqa: E402
from selenium.webdriver.support.wait import WebDriverWait  # noqa: E402

# Selenium's own class for WebKit calls it in a way that it has deprecated.
pytestmark = pytest.mark.filterwarnings("ignore:setting remote_server_addr:DeprecationWarning")

PHONE, LAPTOP = (390, 844), (1280, 800)  # a window may stay wider: WebKit's is 447 at least
LISTEN = """window.errors = []
for (const kind of ["error", "unhandledrejection"]) {
  addEventListener(kind, ({ message, reason }) => errors.push(message ?? String(reason)))
}"""
"""WebKit logs nothing under automation, so a page keeps its own errors once it has loaded."""
LOGGED_ERROR = re.compile(r"^JavaScript error: (?:file|http):.*", re.MULTILINE)
"""Firefox also logs those of a page that is still loading."""
FAULTS = """const { scrollWidth, clientWidth } = document.documentElement
return scrollWidth > clientWidth ? [...errors, "the page overflows"] : errors"""


def program(name):
    if not (found := shutil.which(name)):
        pytest.skip(f"there is no {name} on PATH")
    return found


@contextmanager
def started(*command):
    """The first line that a server prints. It is stopped afterwards."""
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield server.stdout.readline()
        finally:
            server.terminate()


def firefox(log, _):
    options = webdriver.FirefoxOptions()
    options.binary_location = shutil.which("firefox-esr") or program("firefox")
    options.add_argument("-headless")
    options.set_preference("devtools.console.stdout.content", True)
    options.set_preference("network.dns.disabled", True)  # so that it cannot call home
    service = webdriver.FirefoxService(program("geckodriver"), log_output=log)
    return webdriver.Firefox(options, service)


def webkit(log, stack):
    driver = program("WebKitWebDriver")
    display = stack.enter_context(
        started(program("Xvfb"), "-displayfd", "1", "-screen", "0", "1400x1000x24")
    )
    options = webdriver.WebKitGTKOptions()
    options.add_argument("--automation")
    environment = os.environ | {"DISPLAY": f":{display.strip()}", "GDK_BACKEND": "x11"}
    service = webdriver.WebKitGTKService(driver, log_output=log, env=environment)
    return webdriver.WebKitGTK(options, service)


class Window:
    """A browser's window, whose steps wait for the page. `shows` also looks for faults."""

    def __init__(self, driver):
        self.driver = driver
        self.until = WebDriverWait(driver, 30, 0.05, [WebDriverException]).until

    def open(self, address, size):
        self.driver.set_window_size(*size)
        self.driver.get(address)
        self.driver.execute_script(LISTEN)

    def find(self, selector):
        return self.driver.find_element("css selector", selector)

    def click(self, selector):
        self.until(lambda _: self.find(selector).click() or True, f"{selector} takes no click")

    def type(self, selector, keys):
        self.until(lambda _: self.find(selector).send_keys(keys) or True, f"{selector} is shut")

    def shows(self, selector, text):
        with suppress(TimeoutException):
            self.until(lambda _: text in self.find(selector).text)
        assert text in self.find(selector).text
        assert self.driver.execute_script(FAULTS) == []


@pytest.fixture(scope="module", params=[firefox, webkit])
def driver_and_log(request, tmp_path_factory):
    log = tmp_path_factory.mktemp("browser") / "log.txt"
    with ExitStack() as stack:
        yield stack.enter_context(request.param(str(log), stack)), log


@pytest.fixture
def window(driver_and_log):
    driver, log = driver_and_log
    start = log.stat().st_size
    yield Window(driver)
    driver.get("about:blank")
    assert LOGGED_ERROR.findall(log.read_bytes()[start:].decode(errors="replace")) == []


def test_a_replay_plays_and_skips_to_its_end(window):
    Path("replay.html").write_text(run("stylised-afs").replay(), "utf-8")
    window.open(Path("replay.html").resolve().as_uri(), PHONE)
    window.click(".player .first")
    window.shows("[data-reading=withdrawals]", "0.00")
    window.click(".player .play")
    window.until(lambda _: window.find(".player .step").text != "0", "it does not play")
    window.click(".player .last")
    window.shows("[data-reading=withdrawals]", "7.")


def test_a_lesson_takes_a_prediction_explains_a_term_and_moves_its_slider(window):
    invoke("lessons", "stylised-cash", "--vary", "banks.0.max_leverage=3.75,4", "--out", "a.html")
    window.open(Path("a.html").resolve().as_uri(), PHONE)
    assert window.find(".term").value_of_css_property("text-decoration-line") == "underline"
    window.click(".term")
    window.shows(":popover-open", "pay out at once")
    window.click(":popover-open > button")
    window.click(".choices button")
    window.click(".player .last")
    window.shows("#verdict", "Right.")
    window.type("#slider-0", webdriver.Keys.HOME)
    window.shows("[data-reading=withdrawals]", "5.00")  # 35 - 3.75 × 8


def test_the_dashboard_runs_a_panic(window):
    with started(*BANKRUN, "dashboard", "svb-2021q4", "--port", "0", "--no-browser") as line:
        window.open(re.search(r"http://127\.0\.0\.1:\d+/", line)[0], LAPTOP)
        window.click(".player .last")
        window.shows(".headline", "$26.0bn")
        window.click("#panic")
        window.shows(".headline", "$113.9bn")
        window.driver.set_window_size(*PHONE)
        window.until(lambda driver: not driver.execute_script(FAULTS), "it fails on a phone")


def test_a_phone_plays_a_round_of_the_class_game(window):
    driver = window.driver

    def turn_to(tab, size):
        driver.switch_to.window(tab)
        driver.set_window_size(*size)

    options = "--host", "127.0.0.1", "--port", "0", "--no-browser", "--no-plots", "--json"
    with started(*BANKRUN, "classroom", *options) as line:
        links, phone = json.loads(line), driver.current_window_handle
        window.open(links["join"], PHONE)
        window.type("#nickname", "Ada")
        window.click("#door button")
        window.shows("#joined", "You are in")

        driver.switch_to.new_window("window")
        lecturer = driver.current_window_handle
        window.open(links["lecturer"], LAPTOP)
        window.click("#start")
        window.shows("#advance", "Open round 1")
        window.click("#advance")
        window.shows("#advance", "End round 1")

        turn_to(phone, PHONE)
        window.click("#half")
        window.shows("#status", "Recorded: you take half.")
        turn_to(lecturer, LAPTOP)
        window.until(lambda _: "2" in window.find("#advance").text or window.click("#advance"))
        window.shows("#advance", "round 2")
        driver.close()
        turn_to(phone, PHONE)
        window.shows("#account", "$50")
