import pytest

from onsite.survey.store import Survey


@pytest.fixture
def path(tmp_path):
    return tmp_path / "survey.db"


@pytest.fixture
def survey(path):
    with Survey.open(path, create=True) as survey:
        yield survey
