import resource
import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import sync_playwright

import mrrc_verify as mv
from benchmarks.fleets import fleet
from tests.support import MODELS, NASTY, bare, deployed, nasty_problem, require, signals

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def browser():
    if resource.getrlimit(resource.RLIMIT_AS)[0] != resource.RLIM_INFINITY:
        pytest.skip("Chromium reserves terabytes of addresses, which `ulimit -v` forbids")
    found = next(
        filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
    )
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=require(found, "Chromium"), args=quiet)


@contextmanager
def opened(browser, path, width=1280):
    page, trouble = browser.new_page(viewport={"width": width, "height": 800}), []
    page.on("console", lambda message: trouble.append(message.text))
    page.on("pageerror", trouble.append)
    page.on("request", lambda request: request.url == path.as_uri() or trouble.append(request.url))
    page.goto(path.as_uri())
    yield page
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert trouble == []


def places(page):
    return [robot.get_attribute("transform") for robot in page.locator(".robot").all()]


@pytest.mark.parametrize("width", [1280, 360])
def test_the_report_plays(browser, tmp_path, width):
    mv.deploy(nasty_problem(), alternatives=0).write(tmp_path)
    with opened(browser, tmp_path / "report.html", width) as page:
        start = places(page)
        page.locator("#time").fill("20")
        assert all(before != after for before, after in zip(start, places(page), strict=True))
        assert NASTY in page.locator("#map text").all_text_contents()
        assert page.locator("b").all_text_contents()[0] == NASTY
        assert page.locator("#timeline .weak").count() == 2 * 3 * 3
        page.click("#play")
        page.wait_for_function("document.querySelector('#time').value > 21")
        page.click("#play")
        assert page.inner_text("#play") == "Play"
        assert "lockstep" in page.inner_text("#comparison")
        for button in page.locator("#moments button").all():
            button.click()
            assert "would rule this execution out" in page.inner_text("#note")
        assert page.locator("#moments button").count() == 2


def cards(page):
    return [card.split("\n")[1:] for card in page.locator("#cards div").all_inner_texts()]


def test_it_opens_with_the_verdict_and_what_is_proven(browser, tmp_path):
    deployment = deployed("paper_map")
    deployment.write(tmp_path / "found")
    mv.simulate(deployment.problem.replace(sync=()), backend="reference").write(tmp_path / "given")
    with opened(browser, tmp_path / "found/report.html") as page:
        assert cards(page) == [
            ["holds", "no timing can break the mission"],
            ["spot", "collisions not checked"],
            ["18 moves", "proven cheapest"],
            ["2 handshakes a lap", "a proven minimum; 12 messages a lap"],
        ]
        assert (
            page.locator("#cards").bounding_box()["y"]
            < page.locator("#formula").bounding_box()["y"]
        )
    with opened(browser, tmp_path / "given/report.html") as page:
        verdict, checker, cost, _ = cards(page)
        assert (verdict[0], checker[0], cost[1]) == (
            "violated",
            "reference",
            "as given; not proven least",
        )


def test_a_collision_is_told_in_words_on_a_labelled_cell(browser, tmp_path):
    hall = [(0, 0), (3, 0), (3, 1), (0, 1)]
    cells = {name: [(x, 0), (x + 1, 0), (x + 1, 1), (x, 1)] for x, name in enumerate("abc")}
    problem = mv.Problem(
        formula="true",
        map=mv.Map(hall, cells=cells),
        robots=[mv.Robot("ann", "a"), mv.Robot("bob", "b")],
        avoid_collisions=True,
        run=mv.Run(["ab", "ac"], ["bc"]),
    )
    mv.deploy(problem).write(tmp_path)
    with opened(browser, tmp_path / "report.html") as page:
        assert "ann and bob collide in cell b" in page.inner_text("#moments")
        page.click("#moments button")
        assert page.locator("#map text.marked").all_text_contents() == ["b"]
        assert sorted(page.locator("#map text.name").all_text_contents()) == ["a", "c"]
        assert "G !" not in page.inner_text("body")


def test_a_counterexample_on_a_map(browser, tmp_path):
    mv.verify(deployed("two_robots").problem.replace(sync=())).write_report(tmp_path / "r.html")
    with opened(browser, tmp_path / "r.html") as page:
        assert page.inner_text("#verdict").startswith("violated")
        start = places(page)
        page.locator("#time").fill("6")
        assert places(page) != start


@pytest.mark.parametrize(
    "words", [("verify", "stuck_automaton"), ("verify", "small_run"), ("deploy", "small_run")]
)
def test_a_bare_run_gets_a_layout_and_the_timeline(browser, cli, tmp_path, words):
    option = ("--report", "report.html") if words[0] == "verify" else ("-o", ".")
    cli(words[0], MODELS / f"{words[1]}.yaml", *option)
    with opened(browser, tmp_path / "report.html") as page:
        assert page.locator("#map .node").count() >= page.locator(".robot").count() > 1
        assert page.locator("#timeline .visit").count() > 4


def test_results_show_themselves_in_a_notebook(browser, tmp_path):
    deployment = deployed("paper_map")
    results = deployment, deployment.planning, deployment.synchronization, deployment.verification
    (tmp_path / "cells.html").write_text("".join(result._repr_html_() for result in results))
    with opened(browser, tmp_path / "cells.html") as page:
        assert page.frame_locator("iframe").locator(".robot").count() == 3
        assert "proven minimum" in page.inner_text("body")


def test_signals_are_drawn_with_their_reasons(browser, tmp_path):
    problem = nasty_problem()
    robots = [mv.Robot(f"{NASTY}{n}", robot.start) for n, robot in enumerate(problem.robots)]
    mv.deploy(problem.replace(robots=robots), alternatives=0, signals=True).write(tmp_path)
    with opened(browser, tmp_path / "report.html") as page:
        entries = page.locator("#moments li").count()
        assert page.locator("#timeline path.signal").count() == 3 * entries > 0
        assert NASTY in page.inner_text("#moments")
        assert page.inner_text("#moments").count("Without it, there is a timing") == entries
        page.get_by_text("Show it").first.click()
        assert page.locator("#timeline .lit").count() >= 3
        page.get_by_text("Show that execution").first.click()
        assert page.inner_text("#note").startswith("Without the signal")


def test_a_fleets_report_has_the_dependency_graph_and_the_cell_that_each_signal_guards(
    browser, tmp_path
):
    deployment = mv.deploy(fleet(25, 14), signals=True)
    deployment.write(tmp_path)
    with opened(browser, tmp_path / "report.html") as page:
        assert "our mean arrival is" in page.inner_text("#cards")
        entries = len(deployment.problem.signals) + len(deployment.problem.sync)
        assert page.inner_text("#moments").count("It keeps r") == entries > 40


def test_a_circle_of_waits_is_told(browser, tmp_path):
    problem = bare("true", "xy | ab", signals=signals("r1 2 r2 1", "r2 2 r1 1"))
    mv.verify(problem).write_report(tmp_path / "page.html")
    with opened(browser, tmp_path / "page.html") as page:
        assert page.inner_text("#verdict") == "violated"
        assert "r1 waits in x" in page.inner_text("#note")


def centre(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def test_bodies_on_a_graph_are_to_scale_and_move_along_its_edges(browser, tmp_path):
    problem = mv.Problem(
        formula="F G dock",
        graph=mv.Graph([("a", NASTY, 8), ("c", NASTY, 4)], directed=True),
        positions={"a": (0, 0), NASTY: (8, 0), "c": (8, 4)},
        regions={"dock": [NASTY]},
        robots=[mv.Robot("ann", radius=0.5), mv.Robot(NASTY)],
        run=mv.Run(["ac"], [[NASTY, NASTY]]),
    )
    mv.simulate(problem, disturbances=mv.Disturbances(slowdown=0, pauses=0)).write(tmp_path)
    with opened(browser, tmp_path / "report.html") as page:
        assert page.inner_text("#warning").startswith(f"Warning: ann and {NASTY} collide at (8.0")
        assert {NASTY, "dock"} <= set(page.locator("#map text").all_text_contents())
        (left, y), (right, _), (_, top) = map(centre, page.locator(".node").all())
        page.locator("#time").fill("2")
        body, metre = page.locator(".body"), (right - left) / 8
        assert y - top == pytest.approx(4 * metre, abs=1)
        assert centre(body) == pytest.approx((left + 2 * metre, y), abs=1)
        assert body.bounding_box()["width"] == pytest.approx(metre, abs=3)

    mv.verify(problem.replace(radius=0.5, avoid_collisions=True)).write_report(tmp_path / "r.html")
    with opened(browser, tmp_path / "r.html") as page:
        assert NASTY in page.locator("#map text.marked").all_text_contents()
        for time, node in (("0", 0), (page.get_attribute("#time", "max"), 1)):
            page.locator("#time").fill(time)
            there = centre(page.locator(".node").nth(node))
            assert centre(page.locator(".body").first) == pytest.approx(there, abs=1)


def test_each_requirement_has_a_line_and_the_broken_ones_are_marked(browser, tmp_path):
    problem = bare("", "| a", requirements={NASTY: "F b", "stays": "G a"})
    mv.verify(problem).write_report(tmp_path / "page.html")
    with opened(browser, tmp_path / "page.html", 360) as page:
        names = page.locator("#requirements b").all_text_contents()
        assert names == [f"{NASTY} (broken)", "stays"]
        assert page.locator("#requirements code").all_text_contents() == ["F b", "G a"]
