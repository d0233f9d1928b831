"""The playground in Chromium, from a static server on the loopback.

Run with pytest after `src/app/web/build` and `cargo build --release`, or set GENTZEN to another binary.
"""

import functools
import gzip
import os
import shutil
import subprocess
import threading
from collections.abc import Iterator
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import urlencode

import pytest
from playwright.sync_api import Browser, Locator, Page, expect, sync_playwright

ROOT = Path(__file__).resolve().parents[2]
GENTZEN = Path(os.environ.get("GENTZEN", ROOT / "target/release/gentzen")).resolve()
SITE = ROOT / "target/playground"
MARKUP = "<img src=x onerror=\"document.title='taken'\"></script><b>bold</b>"
CHECKED = "and checked by the kernel"

expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def address() -> Iterator[str]:
    """The playground is in a folder of the site, as a course would have it."""
    handler = functools.partial(SimpleHTTPRequestHandler, directory=str(SITE.parent))
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/{SITE.name}/"
        server.shutdown()


@pytest.fixture(scope="module")
def browser() -> Iterator[Browser]:
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"))


@pytest.fixture
def page(browser: Browser, address: str) -> Iterator[Page]:
    """A first visit, which afterwards has raised nothing and fetched nothing from outside its folder."""
    with browser.new_context(viewport={"width": 1300, "height": 800}) as context:
        page, errors, requests = context.new_page(), list[str](), list[str]()
        page.on("pageerror", lambda error: errors.append(error.message))
        context.on("request", lambda request: requests.append(request.url))
        page.goto(address)
        yield page
    assert errors == []
    assert requests and all(url.startswith((address, "blob:")) for url in requests)


def press(page: Page, name: str) -> None:
    page.locator("main:visible").get_by_role("button", name=name, exact=True).click()


def editor(page: Page, label: str) -> Locator:
    return page.get_by_role("textbox", name=label, exact=True)


def paste(page: Page, label: str, text: str) -> None:
    editor(page, label).press("Control+a")
    page.keyboard.insert_text(text)


def verdict(page: Page) -> Locator:
    return page.locator(".verdict:visible").first


def view(page: Page) -> Locator:
    return page.frame_locator("iframe:visible").locator("body")


def apply(page: Page, rule: str, **terms: str) -> None:
    steps = page.locator(".step:visible").count()
    page.locator(".choice:visible", has=page.get_by_text(rule, exact=True)).click()
    for name, term in terms.items():
        editor(page, f"Term for {name}").press_sequentially(term)
    if terms:
        press(page, "Apply")
    expect(page.locator(".step:visible")).to_have_count(steps + 1)


def test_the_download_is_at_most_3_mb() -> None:
    sizes = [
        len(it.read_bytes() if it.suffix == ".gz" else gzip.compress(it.read_bytes()))
        for it in SITE.iterdir()
    ]
    assert 0 < sum(sizes) <= 3_000_000


def test_bundled_sets_prove_their_goals_and_say_why_not(page: Page) -> None:
    expect(view(page)).to_contain_text("→I")
    for rules, goal, shown in [("msl", "d ∈ g", "SEQUENCE"), ("foda", "IsInterchangeSet(doc)", "2.1")]:
        page.locator("#set").select_option(rules)
        expect(editor(page, "Goal")).to_have_text(goal)
        expect(view(page)).to_contain_text(shown)
        expect(verdict(page)).to_have_text(f"derivable, {CHECKED}")
    page.locator("#set").select_option("naturals")
    paste(page, "Goal", "odd(s(s(z)))")
    press(page, "Search")
    expect(verdict(page)).to_have_text(f"not derivable, {CHECKED}")
    expect(view(page)).to_contain_text("ODD SUCC")


def test_a_run_is_traced(page: Page) -> None:
    page.locator("#set").select_option("lambda")
    expect(view(page)).to_contain_text("T-ABS")
    paste(page, "Goal", "(λx:Bool. if x then false else true) true ⟶ ?e")
    press(page, "Trace")
    expect(view(page)).to_contain_text("E-BETA")
    expect(view(page)).to_contain_text("if true then false else true")


def test_symbols_are_typed_in_ascii_and_errors_show_in_place(page: Page, address: str) -> None:
    expect(page.locator("#derive-keys")).to_contain_text("⊢")
    editor(page, "Goal").press("Control+a")
    editor(page, "Goal").press_sequentially("p /\\ q |- ~r -> q )")
    expect(editor(page, "Goal")).to_have_text("p ∧ q ⊢ ¬r → q )")
    expect(page.locator("#goal .cm-lintRange-error")).to_have_text(")")

    press(page, "New")
    expect(view(page)).to_contain_text("ADD")
    paste(page, "Rules", "sort n ::= ∅ | s(n)\njudgement ok(n)\n\n--- (MINE)\nok(∅ ∅)\n")
    expect(page.locator("#rules .cm-lintRange-error")).to_have_text("∅")
    paste(page, "Rules", "sort n ::= ∅ | s(n)\njudgement ok(n)\n\n--- (MINE)\nok(∅)\n")
    paste(page, "Goal", "ok(∅)")
    page.reload()
    expect(view(page)).to_contain_text("MINE")

    page.get_by_role("button", name="Copy link").click()
    link = page.locator("#link").input_value()
    page.evaluate("localStorage.clear()")
    page.goto("about:blank")
    page.goto(link)
    expect(view(page)).to_contain_text("MINE")
    expect(page.locator("#set")).to_have_value("linked")
    assert page.url == address


@pytest.mark.parametrize(
    "schema",
    [
        "element a { element b { xsd:integer }* }",
        (
            '<element name="a" xmlns="http://relaxng.org/ns/structure/1.0"><zeroOrMore><element name="b">'
            '<data type="integer" datatypeLibrary="http://www.w3.org/2001/XMLSchema-datatypes"/>'
            "</element></zeroOrMore></element>"
        ),
        (
            '<x:schema xmlns:x="http://www.w3.org/2001/XMLSchema"><x:element name="a"><x:complexType><x:sequence>'
            '<x:element name="b" type="x:integer" maxOccurs="9"/></x:sequence></x:complexType></x:element></x:schema>'
        ),
    ],
    ids=["rnc", "rng", "xsd"],
)
def test_an_error_in_a_pasted_document_is_found(page: Page, schema: str) -> None:
    page.locator("#to-validate").click()
    expect(verdict(page)).to_have_text(f"valid, {CHECKED}")
    paste(page, "Schema", schema)
    paste(page, "Document", "<a>\n  <b>1</b>\n  <b>twö</b>\n</a>")
    press(page, "Validate")
    expect(verdict(page)).to_contain_text("invalid")
    expect(page.locator("#validate-output .faults")).to_contain_text("document.xml:3:")
    expect(page.locator("#document .cm-line", has=page.locator(".cm-lintRange-error"))).to_contain_text("twö")


def test_an_exercise_solved_by_clicks_earns_full_marks(page: Page, tmp_path: Path) -> None:
    sheet = tmp_path / "week.sheet"
    sheet.write_text(
        "rules deduction\nexercise swap\ngoal p ∧ q ⊢ q ∧ p\nmarks 3\nwithout ⊥E\n"
        "exercise typing\nrules lambda\ngoal ∅ ⊢ (λx:Bool. x) true : ?τ\nmarks 2\n"
        "exercise zero\nrules naturals\ngoal even(z)\n",
        encoding="utf-8",
    )
    page.locator("#to-exercises").click()
    expect(page.locator("#exercise-list li")).to_have_count(10)
    page.locator("#open-sheet").set_input_files(sheet)
    expect(page.locator(".goal")).to_have_text("p ∧ q ⊢ q ∧ p")
    expect(page.locator(".choices:visible")).not_to_contain_text("⊥E")
    apply(page, "→E", A="p")
    press(page, "Undo")
    expect(page.locator(".step:visible")).to_have_count(0)
    apply(page, "∧I")
    press(page, "p ∧ q ⊢ p")
    apply(page, "∧E1", B="q")
    page.reload()
    expect(verdict(page)).to_have_text("2 goals are open")
    apply(page, "HYP")
    apply(page, "∧E2", A="p")
    apply(page, "HYP")
    expect(verdict(page)).to_have_text(f"done, {CHECKED}")

    page.locator("#exercise-list button").nth(1).click()
    expect(verdict(page)).to_have_text("1 goal is open")
    for rule in ["T-APP", "T-ABS", "T-VAR", "HERE", "T-TRUE"]:
        apply(page, rule)
    page.locator("#exercise-list button").nth(2).click()
    press(page, "Typed")
    paste(page, "Answer", "1. even(z)  by odd succ")
    expect(page.locator("#typed-feedback")).to_contain_text("rule (EVEN ZERO) would fit")
    paste(page, "Answer", "1. even(z)  by even zero")
    expect(page.locator("#total")).to_have_text("6 of 6 marks")

    page.locator("#student").fill("Ada L.")
    with page.expect_download() as download:
        press(page, "Download answers")
    answers = tmp_path / download.value.suggested_filename
    download.value.save_as(answers)
    graded = subprocess.run([GENTZEN, "grade", sheet, answers], capture_output=True, text=True, check=True)
    assert "Ada-L: 6 of 6" in graded.stdout


def test_a_runaway_goal_is_stopped(page: Page) -> None:
    page.locator("#set").select_option("imp")
    expect(view(page)).to_contain_text("ASSIGN")
    paste(page, "Goal", "⟨while 1 do x := x + 1, x ↦ 0, ∅⟩ ⇓ ?σ")
    # In one turn of the page's loop, so that no limit can end the search first.
    page.evaluate("""() => {
        document.getElementById("prove").click();
        setTimeout(() => document.querySelector("#derive-stop:not([hidden])").click(), 50);
    }""")
    expect(page.locator("#derive-output")).to_contain_text("undecided: the search was stopped")
    paste(page, "Goal", "⟨skip, ∅⟩ ⇓ ?σ")
    press(page, "Search")
    expect(view(page)).to_contain_text("SKIP")


def test_markup_in_a_link_stays_text(page: Page, address: str) -> None:
    quoted = MARKUP.replace('"', '\\"')
    rules = f'title "{quoted}"\nsort s ::= string\njudgement ok(s)\n\n--- (<b>R</b>)\nok(s)\n'
    sheet = f"title {MARKUP}\nrules naturals\nexercise {MARKUP}\ntext {MARKUP}\ngoal even(z)"
    links = [
        ({"file:<b>x.rules": rules, "goal": f'ok("{quoted}")'}, "<b>R</b>"),
        ({"rules": MARKUP, "goal": MARKUP}, None),
        ({"kind": MARKUP, "schema": "element a { empty }", "document": MARKUP}, None),
        ({"sheet:a.sheet": sheet}, None),
    ]
    for link, in_view in links:
        page.goto("about:blank")
        page.goto(f"{address}#{urlencode(link)}")
        expect(verdict(page)).not_to_have_text("searching…")
        expect(page.locator("main:visible")).to_contain_text("<b>bold</b>")
        if in_view:
            expect(view(page)).to_contain_text(in_view)
        for frame in page.frames:
            assert frame.locator("img[src=x], b:text-is('bold'), b:text-is('R')").count() == 0
            assert frame.title() != "taken"


def test_a_narrow_screen_needs_no_scrolling_sideways(page: Page) -> None:
    page.set_viewport_size({"width": 375, "height": 700})
    for tab in ["derive", "validate", "exercises"]:
        page.locator(f"#to-{tab}").click()
        expect(verdict(page)).not_to_have_text("searching…")
        assert page.evaluate("document.documentElement.scrollWidth") <= 375
