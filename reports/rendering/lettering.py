"""Users' text in figures: without control characters, and in fonts that have its letters."""

import logging
import re
import warnings
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache

from matplotlib import font_manager
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

FONT = "DejaVu Sans"  # it comes with matplotlib


@dataclass(frozen=True)
class FallBack:
    """The families that have the letters which `FONT` lacks, and the letters that no font on this computer has."""

    families: tuple[str, ...] = ()
    missing: frozenset[str] = frozenset()

    def spelt(self, text: str) -> str:
        """The text with a code point in place of each missing letter, which would be drawn as a box."""
        return "".join(f"[U+{ord(letter):04X}]" if letter in self.missing else letter for letter in text)


def fall_back_for(figure: Figure) -> FallBack:
    """The further fonts that a figure's text needs. Call `reword` first, which gives the ticks their text."""
    letters = set("".join(text.get_text() for text in figure.findobj(Text)))
    font = font_manager.get_font(font_manager.findfont(FONT))
    lacking = frozenset(letter for letter in letters - {"\n"} if not font.get_char_index(ord(letter)))
    return _search(lacking) if lacking else FallBack()


def reword(figure: Figure, change: Callable[[str], str]) -> None:
    """Change every text of a figure that is not drawn yet."""
    for axis in figure.findobj(Axis):
        labels = [label.get_text() for label in axis.get_ticklabels()]
        if (changed := list(map(change, labels))) != labels:
            axis.set_ticks(axis.get_ticklocs(), changed)
    for text in figure.findobj(Text):
        text.set_text(change(text.get_text()))


@contextmanager
def quietly() -> Iterator[None]:
    """Silence matplotlib's complaints of missing letters, which get a `notice`, and of fonts that have no bold."""
    log = logging.getLogger(font_manager.__name__)
    level = log.level
    log.setLevel(logging.ERROR)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not support")
            yield
    finally:
        log.setLevel(level)


def notice(missing: Collection[str]) -> str:
    return (
        f"No font on this computer has {' '.join(sorted(missing)[:5])}{' …' if len(missing) > 5 else ''}, so the PDF "
        "and PNG figures give code points instead. Install one that does, such as Noto, and run `chaincast report`."
    )


@cache
def _search(letters: frozenset[str]) -> FallBack:
    """The fewest installed fonts that have these letters, so that a name is not set in a mixture of styles."""
    offers = [(path, _among(letters, path)) for path in _installed_fonts()]
    families, missing = [], letters
    while offers:
        path, offered = max(offers, key=lambda offer: len(offer[1] & missing))
        if not offered & missing:
            break
        font_manager.fontManager.addfont(path)  # matplotlib's own list may be older than the font
        families.append(FT2Font(path).family_name)
        missing -= offered
    return FallBack(tuple(families), missing)


def _installed_fonts() -> list[str]:
    """The paths of this computer's fonts, sans-serif ones first, as far as their names tell."""
    return sorted(font_manager.findSystemFonts(), key=lambda path: (not re.search("(?i)sans|goth|hei", path), path))


def _among(letters: frozenset[str], path: str) -> frozenset[str]:
    try:
        font = FT2Font(path)
        font_manager.ttfFontProperty(font)  # refuses a font of bitmaps, such as that of coloured emoji
    except (OSError, RuntimeError, ValueError):
        return frozenset()
    if font.family_name.replace(" ", "").lstrip(".").startswith("LastResort"):  # it has a box for every letter
        return frozenset()
    return frozenset(letter for letter in letters if font.get_char_index(ord(letter)))
