import shutil
import sqlite3
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from onsite.errors import SurveyError
from onsite.survey import schema
from onsite.survey.store import Survey
from tests.support.surveys import block_at, contents, stored_blocks


def execute(path, script):
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript(script)


def make_survey(path):
    with Survey.open(path, create=True) as survey:
        survey.blocks.append(map(block_at, range(200)))


def make_newer(path):
    make_survey(path)
    execute(path, "PRAGMA user_version = 99")


def make_truncated(path):
    make_survey(path)
    path.write_bytes(path.read_bytes()[:30_000])


def make_overwritten(path):
    make_survey(path)
    path.write_bytes(path.read_bytes()[:-8192] + b"\xa5" * 8192)


def files_in(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if "-shm" not in path.name}


def make_foreign_with_a_log(path):
    original = path.with_name("original")
    with closing(sqlite3.connect(original)) as connection:
        connection.executescript("PRAGMA journal_mode = WAL; CREATE TABLE theirs (x)")
        for suffix in ("", "-wal"):
            shutil.copy(f"{original}{suffix}", f"{path}{suffix}")


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda path: path.write_text("station,x_m,y_m\n" * 99), "is not an onsite survey"),
        (lambda path: path.write_text("x"), "is not an onsite survey"),
        (lambda path: execute(path, "CREATE TABLE theirs (x)"), "is not an onsite survey"),
        (make_foreign_with_a_log, "is not an onsite survey"),
        (make_newer, "was written by a newer onsite"),
        (make_truncated, "is damaged"),
        (make_overwritten, "is damaged"),
    ],
)
def test_an_unusable_file_is_refused_and_untouched(path, make, message):
    make(path)
    before = files_in(path.parent)
    with pytest.raises(SurveyError, match=f"survey.db {message}"):
        Survey.open(path, create=True)
    assert files_in(path.parent) == before


def test_reading_makes_no_file(path):
    with pytest.raises(SurveyError, match="does not exist"):
        Survey.open(path)
    assert not path.exists()


def test_a_folder_or_a_missing_one_is_refused(tmp_path):
    with pytest.raises(SurveyError, match="is not a file"):
        Survey.open(tmp_path, create=True)
    with pytest.raises(SurveyError, match="Check its folder"):
        Survey.open(tmp_path / "absent" / "survey.db", create=True)


def test_a_name_is_not_taken_for_a_uri(tmp_path):
    make_survey(tmp_path / "益城 #1?mode=memory%20.db")
    assert list(files_in(tmp_path)) == ["益城 #1?mode=memory%20.db"]


def test_commits_are_synced_to_a_write_ahead_log(survey):
    settings = [
        survey._connection.value(f"PRAGMA {name}") for name in ("journal_mode", "synchronous")
    ]
    assert settings == ["wal", 2]


def test_several_may_create_one_survey_at_once(tmp_path):
    def create(path, second):
        barrier.wait()
        with Survey.open(path, create=True) as survey:
            survey.blocks.append([block_at(second)])

    barrier = threading.Barrier(3)
    with ThreadPoolExecutor(3) as pool:
        for attempt in range(15):
            path = tmp_path / f"{attempt}.db"
            list(pool.map(create, [path] * 3, range(3)))
            assert len(stored_blocks(path)) == 3


def test_a_survey_can_be_opened_and_read_while_another_holds_the_lock(survey, path):
    survey.blocks.append([block_at(0)])
    with survey.transaction():
        survey.blocks.append([block_at(1)])
        assert len(stored_blocks(path)) == 1


def test_an_older_survey_is_upgraded_with_its_samples(path, monkeypatch):
    def add_owners(db):
        db["sites"].add_column("owner", str)

    make_survey(path)
    monkeypatch.setattr(schema, "MIGRATIONS", [*schema.MIGRATIONS, add_owners])
    assert contents(stored_blocks(path)) == contents(map(block_at, range(200)))
    with closing(sqlite3.connect(path)) as connection:
        assert connection.execute("SELECT owner FROM sites").fetchall() == []
        assert connection.execute("PRAGMA user_version").fetchone() == (len(schema.MIGRATIONS),)


def test_a_failed_upgrade_changes_nothing(path, monkeypatch):
    def succeed(db):
        db.execute("DELETE FROM blocks")

    def fail(db):
        db.execute("DROP TABLE absent")

    make_survey(path)
    before = files_in(path.parent)
    monkeypatch.setattr(schema, "MIGRATIONS", [*schema.MIGRATIONS, succeed, fail])
    with pytest.raises(SurveyError):
        Survey.open(path)
    assert files_in(path.parent) == before
