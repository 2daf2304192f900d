"""Our own scripts and styles, at addresses stamped with their content. Dash stamps by date, which some hosts fix."""

import hashlib
import json
from functools import cache
from pathlib import Path

from dash import Dash

FOLDER = Path(__file__).parents[2] / "assets"


def stamp_of(content: bytes) -> str:
    """A short text that changes whenever the content does."""
    return hashlib.sha256(content).hexdigest()[:12]


@cache
def stamps() -> dict[str, str]:
    """The stamp of each file, by its path within the folder."""
    files = sorted(path for path in FOLDER.rglob("*") if path.suffix in (".css", ".js", ".ico"))
    return {path.relative_to(FOLDER).as_posix(): stamp_of(path.read_bytes()) for path in files}


def style_tags(app: Dash) -> str:
    """The HTML that loads the styles and the icon."""
    styles = [f'<link rel="stylesheet" href="{url}">' for url in _stamped(app, ".css").values()]
    icons = [f'<link rel="icon" href="{url}">' for url in _stamped(app, ".ico").values()]
    return "".join(styles + icons)


def script_tags(app: Dash) -> str:
    """The HTML that loads the scripts.

    They import each other by plain names, which the import map turns into stamped addresses. They are all preloaded,
    or the browser would learn of each only after fetching the one that imports it.
    """
    scripts = _stamped(app, ".js")
    import_map = f'<script type="importmap">{json.dumps({"imports": scripts})}</script>'
    preloads = "".join(f'<link rel="modulepreload" href="{url}">' for url in scripts.values())
    main = f'<script type="module" src="{scripts[app.get_asset_url("scripts/main.js")]}"></script>'
    return import_map + preloads + main


def _stamped(app: Dash, suffix: str) -> dict[str, str]:
    """The stamped address of each file of one type, by its plain address."""
    plain = {name: app.get_asset_url(name) for name in stamps() if name.endswith(suffix)}
    return {url: f"{url}?v={stamps()[name]}" for name, url in plain.items()}
