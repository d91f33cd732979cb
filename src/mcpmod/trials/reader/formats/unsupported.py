"""Formats that we know but do not read, each with the way to export it."""

import re
import zlib
from contextlib import suppress

from mcpmod.errors import InputError
from mcpmod.trials.reader.formats.grid import Request

_FROM_R = 'In R, save the data frame with write.csv(trial, "trial.csv", row.names = FALSE).'
_FROM_PRISM = "In Prism, save the project as .pzfx, or export the table as CSV."
# What to call it, its endings, how it begins, and the advice.
_FORMATS = (
    ("an R data file (.rds or .rda)", ".rds .rda .rdata", rb"RD[XA][23]\n|X\n\0\0\0", _FROM_R),
    (
        "a Prism archive (.prism)",
        ".prism",
        rb"PK\x03\x04.*PK\x01\x02.{42}document\.json",
        _FROM_PRISM,
    ),
    ("a binary Prism file (.pzf)", ".pzf", rb"PCFFGRA", _FROM_PRISM),
)


def refuse_unsupported(request: Request) -> None:
    """By the name of the file, or by its first bytes, which R compresses."""
    content = request.content
    with suppress(zlib.error):
        content = zlib.decompressobj(wbits=31).decompress(content[:1000], 100) or content
    for kind, endings, start, advice in _FORMATS:
        if request.path.suffix.lower() in endings.split() or re.match(start, content, re.DOTALL):
            raise InputError(f"{request.path} is {kind}, which cannot be read. {advice}")
