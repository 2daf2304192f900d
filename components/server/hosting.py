"""What makes the server fit to face a class: limits, compression, caching and security headers."""

import gzip
from functools import lru_cache
from pathlib import PurePosixPath

from dash.exceptions import DependencyException, InvalidCallbackReturnValue
from flask import Flask, Response, abort, current_app, request
from werkzeug.exceptions import HTTPException

from . import assets

MAX_BODY = 32_000  # bytes; the page's own requests are under 12,000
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
# Python asks the Windows registry for these, where `.js` may be text/plain, and `nosniff` would then block it.
_TYPES = {".js": "text/javascript", ".css": "text/css"}
_TEXT = ("text/", "application/json", "application/javascript", "image/svg")


def harden(server: Flask, views: set[str]) -> None:
    """Add the limits, error pages and headers. `views` are the paths at which the page is found."""
    server.config["MAX_CONTENT_LENGTH"] = MAX_BODY

    @server.before_request
    def refuse_unexpected_bodies() -> Response | None:
        if request.method != "POST":
            return None
        if len(request.get_data()) >= MAX_BODY:  # a chunked body is cut at the limit, not refused
            return _plain(413)
        return None if request.is_json and not request.content_encoding else _plain(400)

    @server.errorhandler(Exception)
    def log_failure(error: Exception) -> Response:
        # A failure inside a callback goes to `callback_failed`. Dash itself fails before the callback, on a body
        # that it cannot read, or after it, on a result that it cannot send.
        if request.method == "POST" and not isinstance(error, InvalidCallbackReturnValue):
            server.logger.warning("Refused a request that Dash cannot read: %.200r", error)
            return _plain(400)
        server.logger.error("Could not answer %r", request.path, exc_info=error)
        return _plain(500)

    @server.errorhandler(HTTPException)
    def explain(error: HTTPException) -> Response:
        return _plain(error.code or 500, error.name)

    @server.errorhandler(DependencyException)
    def no_such_script(_: DependencyException) -> Response:
        return _plain(404, "Not Found")

    @server.after_request
    def finish(response: Response) -> Response:
        static = any(part in request.path for part in ("/_dash-component-suites/", "/assets/", "/_scripts/"))
        # Dash answers every address that it does not know with the page.
        if response.mimetype == "text/html" and response.status_code == 200:
            path = (request.view_args or {}).get("path", "").strip("/")
            if static or PurePosixPath(path).suffix:
                response = _plain(404, "Not Found")
            elif path not in views:
                response.status_code = 404  # the page then says that there is no such view
        response.headers.update(HEADERS)
        if static and response.status_code == 200:
            _label(response)
        _compress(response, static)
        return response


def callback_failed(error: Exception) -> None:
    """Dash's `on_error`: the traceback goes to the log, and the visitor gets one plain line."""
    current_app.logger.error("A callback failed", exc_info=error)
    abort(500)


def _label(response: Response) -> None:
    """A static file's type, and how long it may be kept."""
    response.mimetype = _TYPES.get(PurePosixPath(request.path).suffix, response.mimetype or "")
    if "/assets/" in request.path:
        current = request.args.get("v") == assets.stamps().get(request.path.rpartition("/assets/")[2], "")
        response.headers["Cache-Control"] = f"public, max-age={YEAR}" if current else "no-store"
        for validator in ("ETag", "Last-Modified"):  # both come from the file's date
            response.headers.remove(validator)


def _plain(status: int, name: str = "") -> Response:
    texts = {
        400: "This is not a request that the Barrier Lab page makes. Reload the page.",
        413: f"The request is too large: the limit is {MAX_BODY:,} bytes.",
        500: "The server failed on this request. The cause is in its log.",
    }
    return Response(texts.get(status, name) + "\n", status, mimetype="text/plain")


def _compress(response: Response, static: bool) -> None:
    if response.status_code not in (200, 404) or not (response.mimetype or "").startswith(_TEXT):
        return
    response.vary.add("Accept-Encoding")
    response.direct_passthrough = False
    if request.accept_encodings["gzip"] and len(data := response.get_data()) > 1000:
        response.set_data(gzip_once(data) if static else gzip.compress(data, 1))
        response.headers["Content-Encoding"] = "gzip"
        if tag := response.get_etag()[0]:
            response.set_etag(tag, weak=True)  # the same content, in other bytes


@lru_cache(maxsize=32)
def gzip_once(data: bytes) -> bytes:
    """Compressing plotly.js anew for each visitor would cost more than pricing does."""
    return gzip.compress(data, 6)
