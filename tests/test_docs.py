import re

import pytest

import pricing
from benchmarks.serving import ROOT
from components.views.registry import VIEWS

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize(
    "page", [page for page in PAGES if "```python" in page.read_text(encoding="utf-8")], ids=lambda page: page.name
)
def test_the_example_prints_what_its_comments_say(page, capsys):
    code = re.search(r"```python\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)[1]
    exec(code, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"^print.*  # (.*)$", code, re.MULTILINE)


def test_every_public_name_and_link_parameter_is_documented():
    manual = "".join(page.read_text(encoding="utf-8") for page in (ROOT / "docs").glob("*.md"))
    assert [name for name in pricing.__all__ if not re.search(rf"`(with |pricing\.)?{name}\b", manual)] == []
    assert [one.name for view in VIEWS.values() for one in view.fields if f"`{one.name}`" not in manual] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_between_pages_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", one.lower()).replace(" ", "-") for one in headings]


def test_the_files_that_the_developers_guide_names_exist():
    named = re.findall(r"`([\w/]+\.(?:py|js))`", (ROOT / "docs" / "developing.md").read_text(encoding="utf-8"))
    folders = [ROOT / name for name in ("pricing", "components", "assets", "tests")]
    files = ["/app.py", *(path.as_posix() for folder in folders for path in folder.rglob("*"))]
    assert len(named) > 20
    assert [name for name in named if not any(file.endswith(f"/{name}") for file in files)] == []


@pytest.mark.parametrize("name", [name for name in pricing.__all__ if name != "paper"])
def test_every_public_name_has_a_docstring_with_an_example(name):
    assert re.search(r"Examples\n +-+\n.*>>>", getattr(pricing, name).__doc__, re.DOTALL)
