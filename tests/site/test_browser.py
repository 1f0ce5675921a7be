"""The built site in Chromium. `visit` also fails on any outside request, missing file or script error."""

import io

import pytest
from PIL import Image, ImageStat

PHONE = 375
FORMULAS = """async () => {
    await window.MathJax?.startup?.promise;
    await document.fonts.ready;
    return {
        untouched: [...document.querySelectorAll("article .math")]
            .filter(e => !e.querySelector("mjx-container")).map(e => e.textContent),
        wrong: [...(window.MathJax?.startup?.document.math ?? [])]
            .filter(m => m.typesetRoot.querySelector("mjx-merror, [mathcolor=red]")).map(m => m.math),
    };
}"""
CUT_OFF = """() => {
    const scrolls = e => e && e.tagName != "ARTICLE"
        && (["auto", "scroll"].includes(getComputedStyle(e).overflowX) || scrolls(e.parentElement));
    return [...document.querySelectorAll("article :is(table, img, pre, mjx-container, p, dt, code)")]
        .filter(e => e.getBoundingClientRect().right > innerWidth + 1 && !scrolls(e.parentElement))
        .map(e => e.outerHTML.slice(0, 80) + " in: " + e.parentElement.textContent.slice(0, 80));
}"""


def brightness(element):
    return ImageStat.Stat(Image.open(io.BytesIO(element.screenshot())).convert("L"))


def test_page_renders_its_maths_and_fits_a_phone(visit, name):
    page = visit(f"{name}.html", width=PHONE)
    assert page.evaluate(FORMULAS) == {"untouched": [], "wrong": []}
    page.evaluate(
        "document.querySelectorAll('.toggle-hidden').forEach(e => e.classList.remove('toggle-hidden'))"
    )
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE
    assert page.evaluate(CUT_OFF) == []


def test_maths_is_drawn_in_its_own_fonts(visit):
    page = visit("book/var_es.html")
    page.evaluate(FORMULAS)
    assert page.locator("article div.math mjx-math").first.bounding_box()["height"] > 10
    assert page.evaluate("[...document.fonts].some(f => f.family.includes('MJX') && f.status == 'loaded')")


def test_root_lands_on_the_opening_page(visit):
    page = visit("")
    page.wait_for_url("**/book/index.html")
    assert page.locator("article h1").is_visible()


def test_menu_works_on_a_phone(visit):
    page = visit("book/index.html", width=PHONE)
    link = page.locator(".bd-sidebar-primary a[href='var_es.html']")
    assert not link.is_visible()
    page.locator("button.primary-toggle:visible").click()
    link.click()
    page.wait_for_url("**/var_es.html")


def test_contents_button_works_on_a_phone(visit):
    page = visit("book/var_es.html", width=PHONE)
    page.locator("button.secondary-toggle:visible").click()
    page.locator(".bd-sidebar-secondary a[href='#exercises']").click()
    page.wait_for_url("**#exercises")


@pytest.mark.parametrize("width", [PHONE, 1280])
def test_search_finds_a_chapter(visit, width):
    page = visit("book/index.html", width=width)
    page.locator(".search-button__button:visible").last.click()
    box = page.locator("input[name=q]:visible")
    box.fill("historical simulation")
    box.press("Enter")
    page.wait_for_url("**/search.html?q=*")
    page.locator("#search-results a[href*='var_es.html']").first.click()
    page.wait_for_url("**/var_es.html*")


def test_dark_mode_keeps_text_and_figures_readable(visit):
    page = visit("book/var_es.html", color_scheme="dark")
    for selector in ("article section > p:not(.notebook-links)", "article .cell_output table"):
        text = brightness(page.locator(selector).first)
        assert text.median[0] < 70 and text.extrema[0][1] > 180, selector
    figure = brightness(page.locator("article figure img").first)
    assert figure.median[0] > 200 and figure.extrema[0][0] < 60


def test_theme_button_switches_to_dark(visit):
    page = visit("book/index.html", color_scheme="light")
    assert page.locator("html").get_attribute("data-theme") == "light"
    page.locator("button.theme-switch-button:visible").click()
    if page.locator("button[data-mode=dark]").count():
        page.locator("button[data-mode=dark]:visible").click()
    assert page.locator("html").get_attribute("data-theme") == "dark"


def test_solution_is_collapsed_until_clicked(visit):
    solution = visit("book/var_es.html").locator("div.solution").first
    closed = solution.bounding_box()["height"]
    assert closed < 70
    solution.locator(".admonition-title").first.click()
    solution.page.wait_for_function("e => e.offsetHeight > 80", arg=solution.element_handle())


def test_download_link_gives_the_notebook(visit, site):
    page = visit("book/var_es.html")
    with page.expect_download() as download:
        page.get_by_text("Download this notebook").click()
    assert download.value.suggested_filename == "01_var_es.ipynb"
    assert download.value.path().read_bytes() == (site / "notebooks" / "01_var_es.ipynb").read_bytes()
