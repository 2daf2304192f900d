import struct
import subprocess
import sys

import pandas as pd
from playwright.sync_api import expect

from benchmarks.serving import ROOT


def copied(lab, button):
    lab.press(button)
    expect(lab.page.locator("#toast")).to_contain_text("copied")
    return lab.page.evaluate("navigator.clipboard.readText()")


def downloaded(lab, selector):
    with lab.page.expect_download() as download:
        lab.page.click(selector)
    return download.value.path()


def test_the_copied_link_and_the_csv_hold_the_scenario(lab):
    lab.open()
    lab.page.fill("#lower", "120")
    table = pd.read_csv(downloaded(lab, "#download-csv"))
    assert (len(table), set(table["lower"])) == (400, {120})
    assert copied(lab, "Copy link") == lab.page.url


def test_the_copied_python_prints_the_numbers_on_screen(lab):
    lab.open()
    lab.type("vol", "33")
    printed = subprocess.check_output([sys.executable, "-c", copied(lab, "Copy Python")], cwd=ROOT, encoding="utf-8")
    assert repr(lab.exact()) in printed
    assert repr(lab.traces()["CRR"]["y"][-1]) in printed


def test_a_chart_is_saved_at_the_size_of_a_slide(lab):
    lab.open()
    assert struct.unpack(">II", downloaded(lab, "#convergence-frame [data-save=png]").read_bytes()[16:24]) == (
        1920,
        1080,
    )
    svg = downloaded(lab, "#order-frame [data-save=svg]").read_text(encoding="utf-8")
    assert all(words in svg for words in ("<svg", "How fast the error falls", "Adjusted BIL", "never touched 60"))


def test_nothing_out_of_date_can_be_taken(lab):
    lab.open()
    lab.type("vol", "x")
    lab.press("Copy Python")
    expect(lab.page.locator("#toast")).to_contain_text("nothing to export")


def test_a_button_that_comes_back_answers_its_first_press(lab):
    lab.open("/?spot=5.800&vol=0.2&rate=0&maturity=1&steps=4")
    lab.press("Use 5800")
    lab.page.fill("#spot", "5.800")
    lab.page.get_by_role("button", name="Use 5800").click()
    expect(lab.page.locator("#spot")).to_have_value("5800")
