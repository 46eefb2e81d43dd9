"""Files that people give by mistake for a table, known by their first bytes."""

import re

from ahsync.domain.errors import refusal

START_BYTES = 16
_AS_A_TABLE = "Ask for its table as CSV or Excel, or copy that into a spreadsheet and save it."
_SIGNATURES = {
    "a PDF": rb"%PDF-",
    "a picture": rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|BM....\0\0\0\0|RIFF....WEBP"
    rb"|....ftyp(heic|heif|mif1|avif)",
}


def refuse_other_files(start: bytes, name: str) -> None:
    for what, signature in _SIGNATURES.items():
        if re.match(signature, start, re.DOTALL):
            raise refusal(f"This seems to be {what}, which cannot be read.", _AS_A_TABLE, name)
