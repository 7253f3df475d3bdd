"""Compares a survey with what its instruments were given to send, sample by sample."""

import sqlite3
from contextlib import closing
from dataclasses import dataclass

import numpy as np

from firmware_bridge.block import NS_PER_S
from onsite.survey.store import Survey
from tests.support.surveys import all_blocks


@dataclass(frozen=True)
class Audit:
    copies: np.ndarray  # how often each sample of the source is stored
    wrong: int  # stored samples that the source does not have, at that time
    is_gap_explicit: bool  # the survey's own account of what is missing is right


def audit(db, sources):
    """By station. Each source is one block, and its station's only channel."""
    with Survey.open(db) as survey:
        stored, missing_ns = all_blocks(survey), survey.blocks.missing_ns({})
    return {source.channel.station: _audit(source, stored, missing_ns) for source in sources}


def _audit(source, stored, missing_ns):
    station, period_ns = source.channel.station, round(NS_PER_S / source.rate_hz)
    copies, wrong = np.zeros(len(source.samples), dtype=int), 0
    for block in (block for block in stored if block.channel.station == station):
        first, off_ns = divmod(block.start_ns - source.start_ns, period_ns)
        place = slice(first, first + len(block.samples))
        if off_ns or first < 0 or place.stop > len(copies) or block.rate_hz != source.rate_hz:
            wrong += len(block.samples)
        else:
            copies[place] += 1
            wrong += int((block.samples != source.samples[place]).sum())
    admitted_ns = sum(ns for channel, ns in missing_ns.items() if channel.station == station)
    return Audit(copies, wrong, admitted_ns == (np.trim_zeros(copies) == 0).sum() * period_ns)


def committed(db):
    """Every block's row as another program sees it now."""
    with closing(sqlite3.connect(db)) as connection:
        return set(connection.execute("SELECT id, channel_id, start_ns, checksum FROM blocks"))


def integrity(db):
    with closing(sqlite3.connect(db)) as connection:
        return connection.execute("PRAGMA integrity_check").fetchone()[0]
