"""What happens to every answer on its way out: errors as JSON, translation, compression."""

import gzip
import json

from flask import Response, jsonify, request
from werkzeug.exceptions import HTTPException

from onsite.array.document import phrase_entry
from onsite.errors import ConflictError, InputError, OnsiteError
from onsite.wording.messages import Phrase
from onsite.wording.translation import translate

COMPRESSED_TYPES = {"application/json", "text/javascript", "text/css", "text/html", "image/svg+xml"}
COMPRESSED_SIZES = range(1024, 8 << 20)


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


def in_language(response: Response) -> Response:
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
