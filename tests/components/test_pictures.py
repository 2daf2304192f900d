"""Every chart of every view, saved as a picture from a phone."""

import pytest

from benchmarks.visitor import visit
from components.callbacks import pictures
from components.callbacks.request import Request
from components.inputs.presets import PRESETS
from components.lessons import COURSE
from components.views.registry import VIEWS

LINKS = [
    *(f"/{path}?{PRESETS['Both levels matter']}" for path in VIEWS if path != "lessons"),
    *(f"/lessons?lesson={lesson.number}" for lesson in COURSE),
    f"/?{PRESETS['Watched monthly']}",
    f"/greeks?{PRESETS['American digital']}",
]


def saved(page, chart, title="A title"):
    request = {"texts": page.texts, "chart": chart, "format": "svg", "title": title, "narrow": True}
    return pictures.answer(Request(request))["picture"]["layout"]


@pytest.mark.parametrize("link", LINKS)
def test_a_saved_picture_has_its_axis_titles_and_its_scenario(link):
    page = visit(link, narrow=True)
    for chart in (name for name, figure in page.figures.items() if figure["data"]):
        layout = saved(page, chart)
        assert "Pays" in layout["title"]["subtitle"]["text"]
        assert "Spot" in layout["title"]["subtitle"]["text"]
        axes = {name: axis for name, axis in layout.items() if name[1:5] == "axis" and axis.get("visible", True)}
        for letter in "xy":
            assert any(axis["title"]["text"] for name, axis in axes.items() if name[0] == letter), (chart, letter)


def test_a_title_stays_text():
    assert saved(visit("/"), "convergence", "<a href=x>")["title"]["text"] == "&lt;a href=x&gt;"
