"""The manual and `onsite --help` keep up with the commands and with each other."""

import re
from pathlib import Path

import pytest
from click.testing import CliRunner

from onsite.cli.main import COMMANDS, main

ROOT = Path(__file__).parents[1]
MANUAL = sorted((ROOT / "docs").glob("*.md"))


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text("utf-8"), flags=re.M | re.S)


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.+)", prose(page), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def resolves(page, link):
    path, _, anchor = link.partition("#")
    target = page.parent / path if path else page
    return target.exists() and (not anchor or anchor in anchors(target))


@pytest.mark.parametrize("page", [ROOT / "README.md", *MANUAL], ids=lambda page: page.name)
def test_every_relative_link_resolves(page):
    links = re.findall(r"\]\((?!\w+:)([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", prose(page)))
    assert [link for link in links if not resolves(page, link)] == []


def test_every_command_is_named_in_the_manual():
    text = "\n".join(page.read_text("utf-8") for page in MANUAL)
    assert set(COMMANDS) <= set(re.findall(r"\bonsite ([a-z-]+)", text))


def test_help_cuts_no_summary():
    listing = CliRunner().invoke(main, ["--help"], terminal_width=78).output  # of 80 columns
    lines = listing.partition("Commands:\n")[2].splitlines()
    assert [line.split()[0] for line in lines] == list(COMMANDS)
    assert [line for line in lines if line.endswith("...")] == []
