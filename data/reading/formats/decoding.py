"""Bytes to text."""

import codecs
import re

from chaincast.errors import ChaincastError

# UTF-32 comes first, because its mark begins like that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_ASSUMED = "The file is not UTF-8 and is read as Windows-1252. If a name looks wrong, give --encoding."
_SAMPLE_BYTES = 4096
_CODE_FENCE = re.compile(r"^```\w*", re.MULTILINE)


class NotDataError(ChaincastError):
    """A file of another kind altogether. Inside an archive it is passed over."""


def decode(content: bytes, encoding: str | None = None) -> tuple[str, tuple[str, ...]]:
    """Bytes as text, and a notice if the code page was assumed, which can spoil a name but never a digit."""
    known = encoding or _marked_encoding(content)
    if known is None and (b"\0" in content[:_SAMPLE_BYTES] or content.startswith(b"%PDF")):
        raise NotDataError("it is not in a format that is read: CSV, text, Excel, JSON, Parquet, Stata, zip or gzip.")
    try:
        return _tidy(content.decode(known or "utf-8")), ()
    except UnicodeError as error:
        if known:
            raise ChaincastError(f"it is not valid {known} text ({error}); give the right --encoding.") from error
        return _tidy(content.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")), (_ASSUMED,)


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return encoding
    # Without its mark, UTF-16 still shows: every other byte of a digit is zero.
    sample = content[:_SAMPLE_BYTES]
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 4 > 10 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _tidy(text: str) -> str:
    """Text without invisible marks, which joined files have in the middle too, or the fence of pasted code."""
    text = text.replace("\ufeff", "").replace("\u200b", "").rstrip("\x1a\0")
    return _CODE_FENCE.sub("", text) if text.startswith("```") else text
