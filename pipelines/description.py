"""What kind of series a result is about: a row of `series.csv`."""

from dataclasses import dataclass

from chaincast.pipelines.storage.manifest import Provenance


@dataclass(frozen=True)
class SeriesDescription:
    """A series' frequency, transform and names. `real_time` holds if no forecast saw a later revision of any data.

    `title` and `stated_units` are the user's, or empty. `stand_in` holds where uk-gdp took the place of us-gdp, and
    `papers_data` for both. `quantity` is the one that a study's tables are about, and `headline` the one that people
    publish.
    """

    series: str
    frequency: str
    transform: str
    units: str
    real_time: bool
    title: str = ""
    stated_units: str = ""
    stand_in: bool = False
    papers_data: bool = False
    quantity: str = "value"
    headline: str = ""

    @classmethod
    def from_facts(cls, source: Provenance) -> "SeriesDescription":
        """The description in a folder without `series.csv`, whose manifest has the facts only as they are displayed."""
        facts = source.facts
        transform = facts["Transform"].partition(".")[0]
        stand_in = any(notice.endswith("so this runs on uk-gdp.") for notice in source.notices)
        real_time = facts["Data"] == "real-time"
        papers_data = stand_in or facts.get("Source") == "us-gdp"
        return cls(source.name, facts["Frequency"], transform, facts["Units"], real_time, "", "", stand_in, papers_data)
