"""The routes. All are read-only."""

import mimetypes
from importlib.resources import files
from pathlib import Path

from flask import Flask, Response, abort, jsonify, send_from_directory
from werkzeug.exceptions import HTTPException
from werkzeug.routing import BaseConverter

from onsite.daemon.status import logger_status
from onsite.errors import OnsiteError
from onsite.survey.store import Survey
from webui import documents, guards


class _AnyText(BaseConverter):
    """Unlike `path`, this also matches a name that starts with a slash."""

    regex = r"[\s\S]+"
    part_isolating = False


def create_app(db: Path, *, simulated: bool = False, loopback_only: bool = True) -> Flask:
    # Browsers refuse a module of any other type, and some systems' tables say text/plain.
    mimetypes.add_type("text/javascript", ".js")
    app = Flask(__name__)
    app.url_map.merge_slashes = False
    app.url_map.converters["text"] = _AnyText
    if loopback_only:
        app.before_request(guards.require_loopback_host)
    app.after_request(guards.add_headers)
    app.register_error_handler(HTTPException, _http_error)
    app.register_error_handler(OnsiteError, _survey_error)
    _add_page(app)
    _add_api(app, db, simulated)
    return app


def _add_page(app: Flask) -> None:
    uplot_folder = str(files("uplot") / "static")

    @app.get("/")
    def page() -> Response:
        return app.send_static_file("index.html")

    @app.get('/vendor/<any("uPlot.iife.js", "uPlot.min.css"):name>')
    def vendor(name: str) -> Response:
        return send_from_directory(uplot_folder, name)


def _add_api(app: Flask, db: Path, simulated: bool) -> None:
    @app.get("/api/status")
    def status() -> Response:
        with Survey.open(db) as survey:
            return jsonify(logger_status(survey) | {"simulated": simulated})

    @app.get("/api/sites")
    def sites() -> Response:
        with Survey.open(db) as survey:
            return jsonify(sites=[{"name": site.name} for site in survey.sites.all()])

    @app.get("/api/sites/<text:name>")
    def site(name: str) -> Response:
        with Survey.open(db) as survey:
            found = survey.sites.find(name)
            if found is None:
                abort(404, f"This survey has no site named {name!r}. /api/sites lists them.")
            return jsonify(documents.site_result(survey, found))


def _http_error(error: HTTPException) -> tuple[Response, int, list[tuple[str, str]]]:
    headers = [header for header in error.get_headers() if header[0] != "Content-Type"]
    return jsonify(error=error.description), error.code or 500, headers


def _survey_error(error: OnsiteError) -> tuple[Response, int]:
    return jsonify(error=str(error)), 503
