"""What makes the server fit to face a class: limits, compression, caching and security headers."""

import gzip
from functools import lru_cache

from dash.exceptions import DependencyException
from flask import Flask, Response, request
from werkzeug.exceptions import HTTPException

MAX_BODY = 32_000  # bytes; the page's own requests are under 2,000
YEAR = 365 * 24 * 3600

# Dash starts from inline scripts and Plotly writes inline styles, so the policy's job is to shut out other hosts.
# There is no frame-ancestors and no X-Frame-Options: a course page may embed the app, which has no session to abuse.
HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; script-src 'self' 'unsafe-inline' 'unsafe-eval'; style-src 'self' 'unsafe-inline'; "
        "img-src 'self' data: blob:; object-src 'none'; base-uri 'none'; form-action 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Permissions-Policy": "camera=(), microphone=(), geolocation=()",
}
_TEXT = ("text/", "application/json", "application/javascript", "image/svg")


def harden(server: Flask, views: set[str]) -> None:
    server.config["MAX_CONTENT_LENGTH"] = MAX_BODY

    @server.before_request
    def refuse_strange_callbacks() -> Response | None:
        if request.method != "POST":
            return None
        if len(request.get_data()) >= MAX_BODY:  # a chunked body is cut at the limit, not refused
            return _plain(413)
        try:
            body = request.get_json()
            ours = body["output"] == "reply.data" and body["outputs"] == {"id": "reply", "property": "data"}
            (only,) = body["inputs"]
            ours = ours and (only["id"], only["property"]) == ("request", "data") and not body.get("state")
            ours = ours and body.get("changedPropIds", []) in ([], ["request.data"])
        except (KeyError, TypeError, ValueError, RecursionError):
            ours = False
        return None if ours else _plain(400)

    @server.errorhandler(HTTPException)
    def explain(error: HTTPException) -> Response:
        return _plain(error.code or 500, error.name)

    @server.errorhandler(DependencyException)
    def no_such_script(_: DependencyException) -> Response:
        return _plain(404, "Not Found")

    @server.after_request
    def finish(response: Response) -> Response:
        response.headers.update(HEADERS)
        static = any(part in request.path for part in ("/_dash-component-suites/", "/assets/", "/_scripts/"))
        if static and "m" in request.args and response.status_code == 200:  # Dash stamps asset links with their date
            response.headers["Cache-Control"] = f"public, max-age={YEAR}"
        _compress(response, static)
        if response.mimetype == "text/html" and (request.view_args or {}).get("path", "").strip("/") not in views:
            response.status_code = max(response.status_code, 404)
        return response


def _plain(status: int, name: str = "") -> Response:
    texts = {
        400: "This is not a request that the Barrier Lab page makes. Reload the page.",
        413: f"The request is too large: the limit is {MAX_BODY:,} bytes.",
        500: "The server failed on this request. The cause is in its log.",
    }
    return Response(texts.get(status, name) + "\n", status, mimetype="text/plain")


def _compress(response: Response, static: bool) -> None:
    if response.status_code != 200 or not (response.mimetype or "").startswith(_TEXT):
        return
    response.vary.add("Accept-Encoding")
    response.direct_passthrough = False
    if request.accept_encodings["gzip"] and len(data := response.get_data()) > 1000:
        response.set_data(_gzip_once(data) if static else gzip.compress(data, 1))
        response.headers["Content-Encoding"] = "gzip"


@lru_cache(maxsize=32)
def _gzip_once(data: bytes) -> bytes:
    """Compressing plotly.js anew for each visitor would cost more than pricing does."""
    return gzip.compress(data, 6)
