"""The report in headless Chromium. Without one these are skipped, unless REQUIRE_BROWSER is set."""

import importlib.util
import os
import re
import shutil

import pytest

import replacement_core as rc

BROWSERS = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
CHROMIUM = next(filter(None, map(shutil.which, BROWSERS)), None)
HOSTILE = [
    "<script>document.title='run'</script>",
    "<img src=x onerror=\"document.title='run'\">",
    "{{ 6 * 7 }}",
]

pytestmark = pytest.mark.skipif(
    not (CHROMIUM and importlib.util.find_spec("playwright"))
    and not os.environ.get("REQUIRE_BROWSER"),
    reason="needs Chromium and the 'browser' extra",
)


@pytest.fixture(scope="module")
def opened(tmp_path_factory):
    """A capped fleet's report, with everything that it asked for or complained of."""
    from playwright.sync_api import sync_playwright

    scenario = {"model": "age", "lifetime": rc.Weibull(shape=3, scale=20), "failure_cost": 9000}
    scenario |= {"time_unit": "years", "currency": "<i>€</i>"}
    names = [*HOSTILE, "P-9", "P-10", "x" * 300]
    register = {"id": names, "age": [30, 25, 9, 100, 2, 14], "preventive_cost": [1000] * 5 + [5000]}
    path = tmp_path_factory.mktemp("report") / "plan.html"
    rc.write_report(rc.plan_fleet(scenario, register, budget=2000, periods=3), path)
    assert CHROMIUM
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=CHROMIUM)
        page, noise = browser.new_page(offline=True), []
        page.on(
            "request",
            lambda request: noise.append(request.url) if request.url != path.as_uri() else None,
        )
        page.on("console", lambda message: noise.append(message.text))
        page.on("pageerror", lambda error: noise.append(str(error)))
        page.goto(path.as_uri())
        yield page, noise
        browser.close()


def column(page, number):
    return page.locator(f"table.sortable td:nth-child({number})").all_text_contents()


@pytest.mark.slow
def test_it_opens_offline_and_names_stay_text(opened):
    page, noise = opened
    assert [one for one in noise if not one.startswith("data:")] == []
    assert set(HOSTILE) < set(column(page, 1))
    assert page.title().startswith("Replacement plan")
    assert [page.locator(tag).count() for tag in ("script", "img", "i")] == [1, 2, 0]


def test_the_table_sorts_by_value_both_ways(opened):
    page, _ = opened
    page.get_by_role("button", name=re.compile("^Age")).click()
    assert column(page, 6) == ["2", "9", "14", "25", "30", "100"]
    page.keyboard.press("Enter")
    assert column(page, 6) == ["100", "30", "25", "14", "9", "2"]
    page.get_by_role("button", name="Replace in year").click()
    assert column(page, 2) == ["1", "1", "2", "2", "later", "later"]
    page.get_by_role("button", name="Asset").click()
    assert column(page, 1).index("P-9") + 1 == column(page, 1).index("P-10")


@pytest.mark.parametrize(("width", "drawn"), [(1280, 720), (360, 374)])
def test_it_fits_the_screen_with_pictures_drawn_for_it(opened, width, drawn):
    page, _ = opened
    page.set_viewport_size({"width": width, "height": 800})
    page.locator("img").last.evaluate(
        """(image, drawn) => new Promise((done, fail) => {
            const check = (left) => Math.abs(image.naturalWidth - drawn) <= 1
                ? done() : left ? setTimeout(check, 50, left - 1) : fail(image.naturalWidth);
            check(100);
        })""",
        drawn,
    )
    assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_a_phone_shows_a_long_name_whole_and_above_its_figures(opened):
    page, _ = opened
    page.set_viewport_size({"width": 360, "height": 800})
    cells = page.locator("table.sortable tr", has_text="xxxx").locator("td")
    name, figure = (cells.nth(number).bounding_box() for number in (0, 1))
    assert 250 < name["width"] <= 360 - name["x"]
    assert figure["y"] >= name["y"] + name["height"] - 1


def test_a_phone_shows_every_estimate_without_scrolling(opened, examples, tmp_path):
    path = tmp_path / "fit.html"
    rc.write_report(rc.fit_file(examples / "records" / "simulated-pumps.csv"), path)
    with opened[0].context.browser.new_page(viewport={"width": 390, "height": 800}) as page:
        page.goto(path.as_uri())
        hidden = page.locator(".scrolling").evaluate_all(
            "tables => tables.map(one => one.scrollWidth - one.clientWidth)"
        )
    assert hidden == [0, 0, 0]


def test_it_prints_on_a_few_pages_with_no_table_cut_off(opened):
    page, _ = opened
    assert 2 <= len(re.findall(rb"/Type\s*/Page\b", page.pdf(format="A4"))) <= 5
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 670, "height": 1000})  # A4 within its margins
    assert page.evaluate("document.documentElement.scrollWidth") <= 670
    page.emulate_media(media="screen")
