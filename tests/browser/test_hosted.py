import sys

import pytest
from playwright.sync_api import expect

from benchmarks.serving import APP, procfile, serving


@pytest.mark.skipif(sys.platform == "win32", reason="gunicorn does not run on Windows")
def test_it_works_under_a_path_prefix(lab):
    with serving(procfile(), DASH_URL_BASE_PATHNAME="/course/lab/") as server:
        lab.site = server.url
        lab.open("/lattice?n=9")
        lab.press("Convergence", "link")
        assert lab.page.url.startswith(f"{server.url}/?")
        assert lab.exact() == pytest.approx(0.878666638819)
        assert lab.page.request.get(lab.page.evaluate("document.getElementById('download-csv').href")).ok


def test_it_works_behind_a_proxy_that_strips_the_prefix(lab):
    with serving(APP, DASH_REQUESTS_PATHNAME_PREFIX="/lab/") as server:

        def proxy(route):
            assert route.request.url.startswith(f"{server.url}/lab/")
            route.fulfill(response=route.fetch(url=route.request.url.replace("/lab/", "/", 1)))

        lab.page.route("**/*", proxy)
        lab.site = f"{server.url}/lab"
        lab.open()
        lab.press("Greeks", "link")
        assert "CRR" in lab.traces("profile")
        lab.page.unroute_all(behavior="ignoreErrors")


def test_a_slow_network_does_not_make_dash_fetch_a_second_plotly(lab):
    fetched, held = [], []
    lab.on("request", lambda request: "plotly" in request.url and fetched.append(request.url))
    lab.page.route("**/plotly-scatter-*", lambda route: held.append(route))
    lab.page.goto(lab.site, wait_until="commit")
    lab.page.wait_for_timeout(2000)
    held[0].continue_()
    lab.settle()
    assert len(fetched) == 1


def test_a_course_page_can_embed_it(lab, tmp_path):
    (tmp_path / "course.html").write_text(f'<iframe src="{lab.site}/" width="1200" height="700"></iframe>', "utf-8")
    lab.page.goto((tmp_path / "course.html").as_uri())
    expect(lab.page.frame_locator("iframe").locator("#cards")).to_contain_text("0.878667", timeout=30_000)
    lab.errors.remove((tmp_path / "course.html").as_uri())


def test_a_lost_server_is_announced_and_the_page_recovers(lab):
    with serving(APP) as server:
        lab.site = server.url
        lab.open()
    lab.page.fill("#lower", "120")
    expect(lab.page.get_by_role("alert")).to_contain_text("cannot be reached")
    expect(lab.page.locator("#convergence-frame .plot")).to_have_css("opacity", "0.3")
    with serving(APP, server.port):
        expect(lab.page.get_by_role("alert")).to_have_count(0, timeout=15_000)
        lab.settle()
        assert lab.exact() < 0.8
    lab.errors.clear()  # the browser itself logs each failed request
