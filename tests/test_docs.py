import re

import pytest

import pricing
from benchmarks.serving import ROOT
from components.fields import SETTINGS


@pytest.mark.parametrize("page", ["README.md", "docs/api.md"])
def test_the_example_prints_what_its_comments_say(page, capsys):
    code = re.search(r"```python\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)[1]
    exec(code, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"^print.*  # (.*)$", code, re.MULTILINE)


def test_every_public_name_and_link_parameter_is_documented():
    api, page = ((ROOT / "docs" / name).read_text(encoding="utf-8") for name in ("api.md", "page.md"))
    assert [name for name in pricing.__all__ if not re.search(rf"`(with |pricing\.)?{name}\b", api)] == []
    assert [field.name for field in SETTINGS if f"`{field.name}`" not in page] == []
