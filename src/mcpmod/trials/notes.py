"""Sentences for the user that code can tell apart without reading them."""

from typing import Self


class Note(str):
    """A sentence with a code for its kind, and the heading of any column that it is about."""

    code: str
    column: str

    def __new__(cls, code: str, text: str, column: str = "") -> Self:
        note = super().__new__(cls, text)
        note.code, note.column = code, column
        return note

    def __reduce__(self) -> tuple[type[Self], tuple[str, str, str]]:
        return type(self), (self.code, str(self), self.column)
