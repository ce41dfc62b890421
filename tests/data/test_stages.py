"""The reader's stages import one way."""

import pytest

from tests.app.test_architecture import imports
from tests.running import ROOT

STAGES = ["cells", "dates", "formats", "tables", "layout", "series", "vintages"]


@pytest.mark.parametrize("stage", STAGES)
def test_a_stage_imports_only_earlier_ones(stage):
    allowed = {"questions", *STAGES[: STAGES.index(stage) + 1]}
    names = [name for path in (ROOT / "data/reading" / stage).glob("*.py") for name in imports(path.read_text())]
    used = {name.split(".")[3] for name in names if name.startswith("chaincast.data.reading.")}
    assert used and used <= allowed
