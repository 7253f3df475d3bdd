"""A site's JSON, read from the survey."""

from onsite.array.document import pending_document
from onsite.daemon.status import Json, json_age
from onsite.survey.sites import Site
from onsite.survey.store import Survey


def site_result(survey: Survey, site: Site) -> Json:
    seconds = survey.sites.seconds(site)
    stored = survey.results.load(site)
    heading = {"site": site.name, "seconds": seconds}
    if stored is not None:
        return {**stored.document, **heading, "age_s": json_age(stored.age_s)}
    reason = "Waiting for the first analysis." if seconds else "Waiting for data from all sensors."
    return {**pending_document(reason), **heading, "age_s": None}
