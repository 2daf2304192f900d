"""Our own scripts and styles, at addresses stamped with their content. Dash stamps by date, which some hosts fix."""

import hashlib
from functools import cache
from pathlib import Path

from dash import Dash

FOLDER = Path(__file__).parents[2] / "assets"
_TAGS = {
    ".css": '<link rel="stylesheet" href="{}">',
    ".js": '<script src="{}"></script>',
    ".ico": '<link rel="icon" href="{}">',
}


@cache
def stamps() -> dict[str, str]:
    files = sorted(path for path in FOLDER.iterdir() if path.suffix in _TAGS)
    return {path.name: hashlib.sha256(path.read_bytes()).hexdigest()[:12] for path in files}


def tags(app: Dash) -> str:
    return "".join(
        _TAGS[Path(name).suffix].format(f"{app.get_asset_url(name)}?v={stamp}") for name, stamp in stamps().items()
    )
