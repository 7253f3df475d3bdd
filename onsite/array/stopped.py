"""Rewords a result for a site that is no longer being recorded, where waiting cures nothing."""

from typing import Any

from onsite.array.document import Document, phrase_entry
from onsite.wording.messages import say

_ONCE_STOPPED = {
    "no_samples": "stopped_empty",
    "too_short": "stopped_short",
    "more_minutes": "stopped_early",
    "uncertain_yet": "stopped_uncertain",
    "all_disturbed": "stopped_disturbed",
    "add_triangle_after": "add_triangle",
    "hv_too_short": "stopped_hv_short",
    "hv_few_windows": "stopped_hv_short",
}


def stopped_document(document: Document) -> Document:
    reworded: Document = _reworded(document)
    if verdict := reworded.get("verdict"):
        state = "stopped" if verdict["state"] == "wait" else verdict["state"]
        verdict.update(state=state, minutes=None)
    return reworded


def _reworded(part: Any) -> Any:
    if isinstance(part, list) and part and isinstance(part[0], dict):
        return [_reworded(each) for each in part]
    if not isinstance(part, dict):
        return part
    copy = {name: _reworded(each) for name, each in part.items()}
    if key := _ONCE_STOPPED.get((part.get("phrase") or {}).get("key", "")):
        phrase = say(key, **part["phrase"]["values"])
        copy["phrase"] = phrase_entry(phrase)
        copy["message" if "message" in part else "reason"] = str(phrase)
    return copy
