"""Which encoding a text file has."""

import codecs
import re

from ahsync.domain.errors import InputError, Problem, refusal
from ahsync.tables.findings import Advice, Findings, ask, quoted, some
from ahsync.tables.limits import TABLE_BYTES

CODE_PAGES = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp1257": "Baltic",
    "cp1258": "Vietnamese",
    "cp874": "Thai",
    "gb18030": "Simplified Chinese",
    "cp950": "Traditional Chinese",
    "cp932": "Japanese",
    "cp949": "Korean",
    "cp850": "DOS, Western European",
    "mac-roman": "Mac, Western European",
}
_UNREADABLE = (
    "This is not text in UTF-8, UTF-16, GBK or Windows-1252.",
    Advice("Save it as CSV UTF-8 or as .xlsx, or give {encoding}."),
)
_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_FOREIGN = re.compile(r"[^\x00-\x7f]")
_FOREIGN_WORD = re.compile(r"[A-Za-z]{0,20}[^\x00-\x7f]+[A-Za-z]{0,20}")
_GARBLED = re.compile(r"[\xc0-\xff]{4}|[ƒ‚][A-Za-z][ƒ‚]")  # another script, seen as Western letters
_INSIDE_A_LATIN_WORD = re.compile(r"(?<=[A-Za-z])[^\x00-\x7f](?=[a-z])")


def decode(data: bytes, name: str, findings: Findings) -> str:
    try:
        return data.decode(detect_encoding(data, name, findings))
    except UnicodeError as error:
        raise unreadable(name) from error


def detect_encoding(data: bytes, name: str, findings: Findings) -> str:
    """`data` may be just the start of the file. A guess between code pages gets a warning."""
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = data[0:4000:2].count(0), data[1:4000:2].count(0)
    if max(even, odd) > len(data[:4000]) / 10:
        return "utf-16-be" if even > odd else "utf-16-le"
    if _decoded(data, "utf-8") is not None:
        return "utf-8"
    if findings.encoding:
        return _chosen(data, name, findings)
    lenient = data.decode("utf-8", errors="replace")
    if lenient.count("\ufffd") * 4 < len(lenient) - len(lenient.encode("ascii", "ignore")):
        row = lenient.count("\n", 0, lenient.index("\ufffd")) + 1
        message = "The file is UTF-8, but this row is not."
        raise refusal(message, "Type the row again and save as UTF-8.", name, row)
    for encoding, label in (("gb18030", "GBK"), ("cp1252", "Windows-1252")):
        text = _decoded(data, encoding) or ""
        word = _FOREIGN_WORD.search(text)
        if word and (_is_chinese(text) if encoding == "gb18030" else not _GARBLED.search(text)):
            message = f"is not UTF-8, and was read as {label}, as in {quoted(word[0])}."
            remedy = Advice("If that is wrong, give {encoding}, or save it as UTF-8.")
            findings.warn(f"{name} {message}", "{}", remedy)
            findings.suspects.append(Problem(f"It {message}", remedy, name))
            return encoding
    if b"\0" in data:
        raise unreadable(name)
    raise ask("encoding", "Which code page do the files have?", CODE_PAGES, *_UNREADABLE, name)


def _chosen(data: bytes, name: str, findings: Findings) -> str:
    encoding = findings.encoding
    try:
        b"a".decode(encoding, "ignore")  # unlike a look-up, this refuses codecs such as zlib
    except (LookupError, ValueError):
        remedy = f"Give a name such as {some(CODE_PAGES, 20)}."
        message = Advice("{encoding} cannot be {}.", quoted(encoding))
        raise refusal(message, remedy) from None
    if _decoded(data, encoding) is None:
        remedy = Advice("Check {encoding}.")
        raise refusal(f"It is not text in {encoding}.", remedy, name)
    findings.used.add("encoding")
    findings.note("kept", f"{name} was read as {encoding}.")
    return encoding


def unreadable(name: str) -> InputError:
    return refusal(*_UNREADABLE, name)


def _decoded(data: bytes, encoding: str) -> str | None:
    try:
        return codecs.getincrementaldecoder(encoding)().decode(data, final=len(data) < TABLE_BYTES)
    except UnicodeError:
        return None


def _is_chinese(text: str) -> bool:
    """Accented Latin often decodes as GBK too, but into rare characters, inside words."""
    foreign = "".join(_FOREIGN.findall(text[:1_000_000]))
    common = len(foreign.encode("gb2312", errors="ignore")) // 2
    return common - len(_INSIDE_A_LATIN_WORD.findall(text[:1_000_000])) > 0.6 * len(foreign)
