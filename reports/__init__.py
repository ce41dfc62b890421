"""Stored results to figures, tables and HTML. Scores and tests are read here, and never computed.

Names are imported when first used, so that a drawing process can be started before anything else is loaded.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from chaincast.reports.content.pages import Page, front_page, pages, panels, series_with_pages
    from chaincast.reports.rendering.pages import WORKBOOK, as_html, as_text, files

__all__ = ["WORKBOOK", "Page", "as_html", "as_text", "files", "front_page", "pages", "panels", "series_with_pages"]

_OF_RENDERING = "WORKBOOK", "as_html", "as_text", "files"


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{'rendering' if name in _OF_RENDERING else 'content'}.pages"), name)
