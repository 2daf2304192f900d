"""Retakes the pictures in docs/."""

from components.inputs.presets import BOTH_LEVELS, PRESETS

from .serving import APP, ROOT, chromium, serving, settle

PICTURES = {
    "convergence": "/",
    "error": f"/error?{PRESETS['Barrier close to spot']}",
    **{view: f"/{view}?{BOTH_LEVELS}" for view in ("tree", "lattice", "methods")},
}


def main() -> None:
    with serving(APP) as server, chromium() as browser:
        page = browser.new_page(viewport={"width": 1280, "height": 720})
        for name, link in PICTURES.items():
            page.goto(server.url + link, wait_until="networkidle")
            settle(page)
            page.screenshot(path=ROOT / "docs" / f"{name}.png")


if __name__ == "__main__":
    main()
