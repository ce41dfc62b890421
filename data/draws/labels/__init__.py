"""What targets are called, and which of two sources' targets are the same."""

from chaincast.data.draws.labels.matching import Matching, locate, match
from chaincast.data.draws.labels.names import Labels, element, heading, require_distinct
from chaincast.data.reading.dates.spellings import as_text

__all__ = ["Labels", "Matching", "as_text", "element", "heading", "locate", "match", "require_distinct"]
