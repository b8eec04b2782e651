"""Decode a text file, whichever of the usual encodings it was saved in."""

import codecs
import re
from pathlib import Path

from ...errors import InputError
from .. import limits

MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
SAMPLE = 200_000  # characters that are enough to tell two encodings apart


def read_text(file: Path, encoding: str | None = None) -> str:
    """A file's text. `encoding` is used only for a file that is not Unicode."""
    try:
        limits.check_file(file.name, file.stat().st_size, limits.FILE_BYTES, "bytes")
        data = file.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {file}: {error.strerror}") from None
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{file.name} is a workbook under another name; save it as CSV")
    unicode = next((name for mark, name in MARKS if data.startswith(mark)), None)
    if unicode is None and b"\0" in data[:200]:
        unicode = "utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"
    text = _decode(data, unicode or "utf-8")
    if text is None and unicode is None:
        text = _decode(data, encoding) if encoding else _legacy(file.name, data)
    if text is None or "\0" in text:
        raise InputError(
            f"{file.name} is not {unicode or encoding or 'plain'} text; save it as UTF-8"
        )
    return text.lstrip("\ufeff")


def _decode(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        return None
    except LookupError:
        raise InputError(f'encoding "{encoding}" is unknown; try "gbk" or "windows-1252"') from None


def _legacy(file: str, data: bytes) -> str:
    """Windows-1252 or GBK, if exactly one of them gives text that looks like its language."""
    western, chinese = _decode(data, "cp1252"), _decode(data, "gb18030")
    if western and _looks_western(western):
        if not (chinese and _looks_chinese(chinese)):
            return western
    elif chinese and _looks_chinese(chinese):
        return chinese
    line = data.count(b"\n", 0, len(re.split(rb"[\x80-\xff]", data, maxsplit=1)[0])) + 1
    raise InputError(
        f"{file}, line {line}: the file is not UTF-8, and its encoding cannot be told; save it as "
        'UTF-8, or put encoding = "gbk" or "windows-1252" at the top of instance.toml'
    )


def _runs(text: str) -> list[tuple[str, str, str]]:
    """Each stretch of characters beyond ASCII, with the character on either side."""
    start = len(re.split(r"[^\0-\x7f]", text, maxsplit=1)[0])
    sample = f" {text[max(start - 1, 0) : start + SAMPLE]} "
    return re.findall(r"(?<=([\0-\x7f]))([^\0-\x7f]+)(?=([\0-\x7f]))", sample)


def _looks_western(text: str) -> bool:
    """Accented letters come a few at a time, inside words; signs such as € and ° come singly."""
    return all(
        len(run) == 1
        or (
            len(run) <= 3
            and (before + after).strip(' ,;\t\r\n"0123456789') != ""
            and all(c.isalpha() or c in "’‘“”–—…«»°€\xa0" for c in run)
        )
        for before, run, after in _runs(text)
    )


def _looks_chinese(text: str) -> bool:
    """Nearly all of real Chinese lies in GB 2312. Misread accents nearly never do."""
    characters = "".join(run for _, run, _ in _runs(text))
    common = len(characters.encode("gb2312", errors="ignore")) // 2
    return common >= 0.8 * len(characters)
