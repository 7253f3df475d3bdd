"""The page itself, its libraries from their installed packages, and the map's tiles."""

from importlib.resources import files

from flask import Blueprint, Response, abort, current_app, send_from_directory

from onsite.survey.tiles import read_tile

LIBRARIES = {
    "uPlot.iife.js": ("uplot", "static"),
    "uPlot.min.css": ("uplot", "static"),
    "leaflet.js": ("xstatic.pkg.leaflet", "data"),
    "leaflet.css": ("xstatic.pkg.leaflet", "data"),
}

blueprint = Blueprint("assets", __name__)


@blueprint.get("/")
def page() -> Response:
    return current_app.send_static_file("index.html")


@blueprint.get("/vendor/<name>")
def vendor(name: str) -> Response:
    package, folder = LIBRARIES.get(name) or abort(404)
    return send_from_directory(str(files(package) / folder), name)


@blueprint.get("/tiles/<int:zoom>/<int:column>/<int:row>")
def tile(zoom: int, column: int, row: int) -> Response:
    found = read_tile(current_app.config["DB"], zoom, column, row)
    if found is None:
        return Response(status=204)  # the map's edge is no error
    return Response(found[0], mimetype=found[1], headers={"Cache-Control": "max-age=3600"})
