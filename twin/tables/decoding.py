"""From a path to text: the one place that opens users' files and settles their encoding."""

from __future__ import annotations

import codecs
import re
import warnings
from pathlib import Path

from twin.domain.errors import InputError, InputWarning, suggest
from twin.domain.limits import MB

# UTF-32's marks begin like UTF-16's, so they come first.
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874"]
CODE_PAGES += ["cp932", "gb18030", "cp949", "cp950", "mac_roman", "cp850", "cp866"]
SAMPLE_BYTES = 1_000_000

_PHRASE = re.compile(rb'[^,;:\t\r\n"]+')
_NOT_WESTERN = re.compile(
    r"[^\0-\x7f]{4}|[a-z][À-ÞŠŽŒŸ]|[\ufffdƒ†‡ˆ‰‹›˜¤¦¨¬¯¸]"  # a run of accents, a capital inside a word, a rare sign
    r"|[^\W\d_][¡-©¬±-³¶¹¼-¿÷‚][^\W\d_]"  # a symbol inside a word
)
_NOT_CYRILLIC = re.compile(r"[a-zA-Z][Ѐ-ӿ]|[Ѐ-ӿ][a-zA-Z]|[а-я][А-Я]|[^\0-\x7fА-яЁёІіЇїЄєҐґ№«»–—°\xa0]")
_HANJA = re.compile("[\u4e00-\u9fff\uf900-\ufaff]")
_CONTROL = re.compile(rb"[\x01-\x08\x0e-\x19]")
_FENCED = re.compile(r"\s*```\w*(?=[\r\n])(.*[\r\n])```\s*", re.DOTALL)


def read_bytes(path: Path, most_bytes: int) -> bytes:
    try:
        with path.open("rb") as file:
            content = b"" if (too_large := path.stat().st_size > most_bytes) else file.read(most_bytes + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file. {_nearest_file(path)}") from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot be read ({cause}). Name a file that you may read.") from None
    if too_large or len(content) > most_bytes:
        raise InputError(f"{path}: the file is larger than the limit of {most_bytes // MB} MB. Split or shorten it.")
    return content


def decode(content: bytes, name: str, encoding: str | None = None, remedy: str = "save it as UTF-8") -> tuple[str, str]:
    """The text and its encoding. A code page can only be guessed, so the guess is announced."""
    marked = next((codec for mark, codec in MARKS.items() if content.startswith(mark)), None)
    codec = marked or encoding or _wide_encoding(content[:4096]) or "utf-8"
    if codec == "utf-8" and b"\0" in content[:4096] and _CONTROL.search(content[:4096]):
        raise InputError(f"{name}: this is not a text file. Check that it is the right one.")
    try:
        text = content.decode(codec)
    except UnicodeError as error:
        if marked or encoding or codec != "utf-8" or _partly_utf8(content[:SAMPLE_BYTES]):
            line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise InputError(f"{name}, line {line}: this is not {codec} text. Mend the line, or {remedy}.") from None
        text, codec = _from_code_page(content, name, remedy)
    text = text.replace("\0", "").lstrip("\ufeff").rstrip("\x1a")  # fixed-width exports pad with NUL
    return (fenced[1] if (fenced := _FENCED.fullmatch(text)) else text), codec


def _nearest_file(path: Path) -> str:
    try:
        advice = suggest(path.name, sorted(entry.name for entry in path.parent.iterdir()))
    except OSError:
        return "Check the name of its folder."
    return advice if advice.endswith("?") else "Check its name."


def _wide_encoding(start: bytes) -> str | None:
    """UTF-16 without a mark shows as a zero in every other byte."""
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _partly_utf8(sample: bytes) -> bool:
    text = sample.decode("utf-8", "replace")
    broken = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - broken >= max(broken, 1)


def _from_code_page(content: bytes, name: str, remedy: str) -> tuple[str, str]:
    first = re.search(rb"[\x80-\xff]", content)
    start = max(0, first.start() - 40) if first else 0
    phrases = dict.fromkeys(_PHRASE.findall(content, start, start + SAMPLE_BYTES))
    words = [phrase.strip() for phrase in phrases if not phrase.isascii()][:500]
    for codec in _likely_code_pages(b" ".join(words)):
        try:
            text = content.decode(codec)
        except UnicodeError:
            continue
        example = words[0].decode(codec, "replace")[:60]
        message = f'{name} is not UTF-8, and was read as {codec}. If "{example}" is misspelt, {remedy}.'
        warnings.warn(message, InputWarning, stacklevel=2)
        return text, codec
    raise InputError(f"{name}: the encoding of this file is unknown. Check that it is text, and {remedy}.")


def _likely_code_pages(words: bytes) -> list[str]:
    # Statistics need more than a few names, so the commonest alphabets are first tried by their spelling.
    if not _NOT_WESTERN.search(words.decode("cp1252", "replace")):
        return ["cp1252", "cp850"]
    if not _NOT_CYRILLIC.search(cyrillic := words.decode("cp1251", "replace")) and cyrillic != cyrillic.lower():
        return ["cp1251", "cp866"]
    from charset_normalizer import from_bytes

    pages = [page for page in CODE_PAGES if page != "cp949" or not _HANJA.search(words.decode(page, "replace"))]
    return [*(match.encoding for match in from_bytes(words, cp_isolation=pages)), "cp1252", "cp850"]
