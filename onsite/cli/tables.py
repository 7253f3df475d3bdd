"""Result documents as tables for a terminal."""

from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Table

from onsite.array.document import Document


def console() -> Console:
    # Station names are the user's text, never markup.
    return Console(markup=False, highlight=False, emoji=False)


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> Table:
    made = Table(box=box.SIMPLE_HEAD)
    for index, heading in enumerate(headings):
        made.add_column(heading, justify="right" if index else "left")
    for row in rows:
        made.add_row(*row)
    return made


def print_site(document: Document) -> None:
    screen = console()
    for recording in document["recordings"]:
        screen.print(_describe(recording))
    estimates = {name.upper(): (e, None) for name, e in document["readings"].items()} | {
        f"AVS {depths} m": (e, document["rule_error"][depths])
        for depths, e in document["avs"].items()
    }
    reasons = list(dict.fromkeys(e["reason"] for e, _ in estimates.values() if e["value"] is None))
    rows = [_row(name, estimate, rule, reasons) for name, (estimate, rule) in estimates.items()]
    screen.print(table(("", "m/s", "1 sigma", "the rule's own error"), rows))
    if (found := document["site_class"])["value"]:
        others = "".join(f"; {letter} is possible" for letter in found["also_possible"])
        screen.print(f"Site class {found['value']} ({found['scheme']}{others})")
    for number, reason in enumerate(reasons, 1):
        screen.print(f"({number}) {reason}")
    print_warnings(document)
    _print_inversion(document)
    screen.print(f"Verdict: {document['verdict']['message']}")


def _print_inversion(document: Document) -> None:
    screen, inversion = console(), document["inversion"]
    if "model" not in inversion:
        if inversion.get("phrase", {}).get("key") != "profile_not_asked":
            screen.print(f"No profile: {inversion['reason']}")
        return
    avs = inversion["avs"]
    reasons = list(dict.fromkeys(e["reason"] for e in avs.values() if e["value"] is None))
    rows = [_row(f"AVS {depths} m", e, None, reasons)[:3] for depths, e in avs.items()]
    screen.print(table(("By inversion", "m/s", "1 sigma"), rows))
    for number, reason in enumerate(reasons, 1):
        screen.print(f"({number}) {reason}")
    screen.print(f"The profile is resolved to {inversion['resolved_depth_m']:.0f} m.")
    for name, fit in (("profile", inversion), ("rule's three layers", document["rule_check"])):
        if fit and fit["relative_misfit"] is not None:
            screen.print(f"Misfit of the {name} at 13-40 m: {fit['relative_misfit']:.1%}")
    print_warnings(inversion)


def print_warnings(document: Document) -> None:
    for warning in document["warnings"]:
        console().print(f"Warning ({warning['code']}): {warning['message']}")


def _row(name: str, estimate: Document, rule_error: float | None, reasons: list[str]) -> list[str]:
    if estimate["value"] is None:
        return [name, f"withheld ({reasons.index(estimate['reason']) + 1})", "", ""]
    rule = f"up to {rule_error:.0%}" if rule_error else ""
    return [name, f"{estimate['value']:.1f}", f"{estimate['sigma']:.1f}", rule]


def _describe(recording: Document) -> str:
    text = (
        f"{len(recording['stations'])} sensors, {recording['seconds'] / 60:.1f} min,"
        f" {recording['segments_used']} of {recording['segments_total']} segments used"
    )
    if recording["wavelength_m"]:
        shortest_m, longest_m = recording["wavelength_m"]
        text += f"\n{recording['method']}, valid at wavelengths of {shortest_m}-{longest_m} m"
    return text
