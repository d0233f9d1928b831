"""The views in the programs that read them: Chromium, pdfLaTeX and Graphviz.

Run with pytest after `cargo build --release`, or set GENTZEN to another binary.
"""

import os
import shutil
import subprocess
from collections.abc import Callable, Iterator
from pathlib import Path

import pytest
from playwright.sync_api import Browser, Page, expect, sync_playwright

ROOT = Path(__file__).resolve().parents[2]
GENTZEN = Path(os.environ.get("GENTZEN", ROOT / "target/release/gentzen")).resolve()
RECIPE = ["validate", "specs/relaxng/recipe.rnc", "specs/relaxng/recipe.xml"]
HOSTILE = r'</script><script>document.title="taken"</script> \input{x} 100% "q" ^^5c $_#{ \N 雪'
CALLS = [
    RECIPE,
    ["validate", "specs/relaxng/example.rng", "specs/relaxng/recipe.xml"],
    ["validate", "oda", "specs/oda/generic.imcl", "--depth", "6"],
    ["prove", "msl", 'a[1], b["two"] ∈ a[xsi:Integer], b[xsi:String]'],
    ["prove", "lambda", "∅ ⊢ λx:Bool. x true : ?τ", "--all-failures"],
    ["prove", "imp", "⟨while i do i := i - 1, i ↦ 30, ∅⟩ ⇓ ?σ"],
    *(["rules", name] for name in ["msl", "xsd", "relaxng", "foda", "pog", "deduction", "graphs"]),
]
Show = Callable[[list[str]], Page]


def gentzen(arguments: list[str]) -> str:
    done = subprocess.run([GENTZEN, *arguments], cwd=ROOT, capture_output=True, text=True, check=False)
    assert done.returncode in (0, 1), done.stderr
    return done.stdout


def validation(folder: Path, schema: str, document: str) -> list[str]:
    (folder / "s.rnc").write_text(schema)
    (folder / "d.xml").write_text(document, encoding="utf-8")
    return ["validate", str(folder / "s.rnc"), str(folder / "d.xml")]


def hostile_call(folder: Path) -> list[str]:
    document = f"<a><![CDATA[{HOSTILE}]]></a>"
    return [*validation(folder, "element a { text }", document), "--full"]


@pytest.fixture(scope="module")
def browser() -> Iterator[Browser]:
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"))


@pytest.fixture
def show(browser: Browser, tmp_path: Path) -> Iterator[Show]:
    """Opens the page of a call, and afterwards asserts that it raised and fetched nothing."""
    page, events = browser.new_page(viewport={"width": 1300, "height": 800}), []
    page.on("pageerror", lambda error: events.append(error.message))
    page.on("request", lambda request: events.append(request.url))
    path = tmp_path / "page.html"

    def open_page(call: list[str]) -> Page:
        path.write_text(gentzen([*call, "--format", "html"]), encoding="utf-8")
        page.goto(path.as_uri())
        return page

    yield open_page
    page.close()
    assert events == [path.as_uri()]


def test_the_keyboard_folds_searches_and_picks(show: Show) -> None:
    page = show(RECIPE)
    rows, step = page.get_by_role("treeitem"), page.locator("#step")
    expect(step).to_contain_text("Erratum context")
    page.keyboard.press("-")
    expect(rows).to_have_count(3)
    for key in ["End", "ArrowRight"]:
        page.keyboard.press(key)
    expect(rows).to_have_count(7)
    page.keyboard.press("ArrowLeft")
    expect(rows).to_have_count(3)
    page.keyboard.type("/(attribute)")
    expect(page.locator("#matches")).to_have_text("1 of 1")
    expect(step).to_contain_text("section 6.2.7")
    expect(step.get_by_role("row", name='s "2"')).to_be_visible()
    expect(page.locator("#source mark")).to_have_text('serves="2"')
    page.locator("#source").focus()
    page.keyboard.press("ArrowDown")
    expect(step).to_contain_text('ln"title"')


def test_a_click_in_the_document_finds_its_step(show: Show) -> None:
    page = show(RECIPE)
    page.locator("#source").get_by_text("Boil the water.").click()
    expect(page.locator("#source mark")).to_have_text("Boil the water.")
    expect(page.get_by_role("treeitem", selected=True)).to_contain_text("(weak match 1)")


def test_light_and_dark(show: Show) -> None:
    page = show(RECIPE)
    page.emulate_media(color_scheme="dark")
    expect(page.locator("body")).to_have_css("background-color", "rgb(22, 24, 29)")
    page.keyboard.press("t")
    expect(page.locator("body")).to_have_css("background-color", "rgb(255, 255, 255)")


def test_a_failure_marks_its_place(show: Show, tmp_path: Path) -> None:
    page = show(validation(tmp_path, "element a { empty }", "<a>\n<b/>\n</a>"))
    expect(page.locator("#words")).to_contain_text('element "b" is not allowed')
    expect(page.locator("#source mark")).to_have_text("<b/>")


def test_a_hundred_thousand_steps_make_one_screenful_of_rows(show: Show, tmp_path: Path) -> None:
    document = "<a>\n" + "".join(f"<b>item {i}</b>\n" for i in range(25_000)) + "</a>"
    page = show(validation(tmp_path, "element a { element b { text }* }", document))
    assert int(page.locator("#step h2").inner_text().split()[1]) >= 100_000
    page.keyboard.press("*")
    page.locator("#search").fill('"item 24321" =~ ')
    expect(page.locator("#source mark")).to_have_text("item 24321")
    expect(page.get_by_role("treeitem", selected=True)).to_be_in_viewport()
    assert page.locator(".row").count() < 100


def test_text_stays_text_in_the_page(show: Show, tmp_path: Path) -> None:
    page = show(hostile_call(tmp_path))
    expect(page.locator("#source")).to_contain_text(HOSTILE)
    assert page.title().endswith("d.xml")


def test_a_page_of_rules(show: Show) -> None:
    expect(show(["rules", "naturals"]).locator(".rule")).to_have_count(9)


def typeset(folder: Path, source: str) -> str:
    (folder / "out.tex").write_text(source, encoding="utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "out.tex"]
    done = subprocess.run(command, cwd=folder, capture_output=True, check=False)
    assert done.returncode == 0, done.stdout.decode(errors="replace")[-2000:]
    return subprocess.check_output(["pdftotext", "out.pdf", "-"], cwd=folder, text=True)


def draw(call: list[str]) -> str:
    source = gentzen([*call, "--format", "dot"])
    return subprocess.check_output(["dot", "-Tsvg"], input=source, text=True)


@pytest.mark.parametrize("call", CALLS, ids=lambda call: " ".join(call[:2]))
def test_latex_compiles_and_dot_draws(call: list[str], tmp_path: Path) -> None:
    assert typeset(tmp_path, gentzen([*call, "--format", "latex", "--standalone"])).strip()
    assert 'class="node"' in draw(call)


def test_a_fragment_needs_only_the_packages_that_it_names(tmp_path: Path) -> None:
    fragment = gentzen([*RECIPE, "--format", "latex"])
    packages = fragment.splitlines()[0].removeprefix("% needs ")
    source = f"\\documentclass{{article}}{packages}\\begin{{document}}\n{fragment}\\end{{document}}"
    assert "(oneOrMore 2)" in typeset(tmp_path, source)


def test_text_stays_text_in_latex_and_dot(tmp_path: Path) -> None:
    call = [*hostile_call(tmp_path), "--width", "400"]
    text = typeset(tmp_path, gentzen([*call, "--format", "latex", "--standalone"]))
    assert all(part in text for part in [r"\input{x}", "100%", "^^5c", "U+96EA"]), text
    assert all(part in draw(call) for part in [r"\\input{x}", r"\\N", "&lt;/script&gt;"])
