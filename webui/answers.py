"""What happens to every answer on its way out: errors as JSON, translation, compression."""

import gzip
import json
import threading
from collections.abc import Collection
from typing import Any

from flask import Response, g, jsonify, request
from werkzeug.exceptions import HTTPException

from onsite.array.document import phrase_entry
from onsite.errors import ConflictError, InputError, OnsiteError
from onsite.wording.messages import Phrase
from onsite.wording.translation import translate

COMPRESSED_TYPES = {"application/json", "text/javascript", "text/css", "text/html", "image/svg+xml"}
COMPRESSED_SIZES = range(1024, 8 << 20)
MAX_LASTING_PARTS = 12

_lasting: dict[int, tuple[Any, str]] = {}  # by id; holding the part keeps its id its own
_lasting_lock = threading.Lock()


def refusal(status: int, code: str, why: Phrase | str) -> Response:
    phrase = {"phrase": phrase_entry(why)} if isinstance(why, Phrase) else {}
    response = jsonify(error=str(why), code=code, **phrase)
    response.status_code = status
    return response


def http_error(error: HTTPException) -> Response:
    code = error.name.lower().replace(" ", "_")
    response = refusal(error.code or 500, code, error.description or error.name)
    response.headers.extend(h for h in error.get_headers() if h[0] != "Content-Type")
    return response


def onsite_error(error: OnsiteError) -> Response:
    why = error.phrase if isinstance(error, InputError) and error.phrase else str(error)
    if isinstance(error, ConflictError):
        return refusal(409, error.code, why)
    if isinstance(error, InputError):
        return refusal(400, "bad_input", why)
    return refusal(503, "survey", why)


def in_parts(document: dict[str, Any], lasting: Collection[str]) -> Response:
    """For a large document. Its `lasting` parts hold no sentences and are never changed in place,
    so each is encoded once, however many phones ask and in whatever language."""
    rest = {key: part for key, part in document.items() if key not in lasting}
    rest = translate(rest, request.args.get("lang", "en"))
    g.is_translated = True
    texts = {key: _encode(part) for key, part in rest.items()}
    texts.update((key, _encode_once(document[key])) for key in lasting)
    members = ",".join(f"{_encode(key)}:{text}" for key, text in texts.items())
    return Response(f"{{{members}}}\n", mimetype="application/json")


def _encode(part: Any) -> str:
    return json.dumps(part, separators=(",", ":"))


def _encode_once(part: Any) -> str:
    with _lasting_lock:
        entry = _lasting.pop(id(part), None) or (part, _encode(part))
        _lasting[id(part)] = entry
        if len(_lasting) > MAX_LASTING_PARTS:
            del _lasting[next(iter(_lasting))]
        return entry[1]


def in_language(response: Response) -> Response:
    if g.get("is_translated"):
        return response
    language = request.args.get("lang", "en")
    if language != "en" and response.is_json and b'"phrase"' in response.get_data():
        response.set_data(json.dumps(translate(response.get_json(), language), ensure_ascii=False))
    return response


def compress(response: Response) -> Response:
    if (
        response.status_code == 200
        and response.mimetype in COMPRESSED_TYPES
        and (response.content_length or 0) in COMPRESSED_SIZES
        and not response.content_encoding
    ):
        response.vary.add("Accept-Encoding")
        if request.accept_encodings["gzip"]:
            response.direct_passthrough = False
            response.set_data(gzip.compress(response.get_data(), 4))
            response.content_encoding = "gzip"
    return response
