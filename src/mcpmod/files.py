"""Reading text as editors and spreadsheets save it, and writing files whole or not at all."""

import codecs
import errno
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from mcpmod.errors import InputError


def is_out_of_space(error: BaseException) -> bool:
    """Whether a write failed on a full disk, a quota or a limit on the size of a file."""
    return isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def naming(path: str | Path, error: OSError) -> OSError:
    """The error of a failed write, with the file's name. That of a full disk comes without one."""
    return type(error)(error.errno, error.strerror or str(error), os.path.abspath(path))


@contextmanager
def replacing(path: str | Path, *, must_be_new: bool = False) -> Iterator[Path]:
    """Yield a temporary path, and move it to `path` once it is whole and on disk.

    A file that is replaced keeps its permissions, and a symbolic link keeps pointing to it. With
    `must_be_new`, a file that is there by then stays as it is, and `FileExistsError` is raised.
    """
    target = Path(os.path.realpath(path))
    target.parent.mkdir(parents=True, exist_ok=True)
    partial = target.with_name(f".{target.name}.{os.getpid()}.partial")
    try:
        if target.exists():
            partial.touch(0o600)  # the old file may be private
        yield partial
        with partial.open("rb+") as handle:
            os.fsync(handle.fileno())
        if must_be_new:
            _add_name(partial, target)
        else:
            _copy_permissions(target, partial)
            partial.replace(target)
    except Exception as error:
        # A library that cleans up after a failed write may raise a second error over the first.
        cause: BaseException | None = error
        while cause is not None and not is_out_of_space(cause):
            cause = cause.__context__
        if isinstance(failed := cause or error, OSError):
            raise naming(path, failed) from None
        raise
    finally:
        partial.unlink(missing_ok=True)


def _add_name(file: Path, name: Path) -> None:
    """Unlike a rename, a hard link never replaces a file."""
    try:
        os.link(file, name)
    except OSError:  # the name is taken, or the file system has no links, as on a USB stick
        name.touch(exist_ok=False)
        file.replace(name)


def _copy_permissions(old: Path, new: Path) -> None:
    """There may be no old file, and not every user or file system can set them."""
    with suppress(OSError):
        if hasattr(os, "chown"):
            os.chown(new, -1, old.stat().st_gid)
    with suppress(OSError):
        shutil.copymode(old, new)


def write_text(path: str | Path, text: str) -> None:
    """Write UTF-8 text with Unix line ends, all or nothing."""
    with replacing(path) as partial:
        partial.write_bytes(text.encode())


_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_bytes(path: str | Path, limit: int) -> bytes:
    """A file's content, refused without reading on if it is longer than `limit`."""
    try:
        with open(path, "rb") as handle:
            content = handle.read(limit + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    if len(content) > limit:
        raise InputError(f"{path} is larger than the limit of {limit / 1e6:g} MB.")
    return content


def evident_encoding(content: bytes) -> str | None:
    """By the byte-order mark, or else UTF-16 or UTF-8 if that fits. None is some code page."""
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    start = content[:200]
    if start.count(0) > len(start) / 4:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    with suppress(UnicodeDecodeError):
        content.decode()
        return "utf-8"
    return None


def decode(content: bytes, name: str, encoding: str | None = None) -> str:
    """An unknown code page is taken for Windows-1252, which can change a name but no digit."""
    encoding = encoding or evident_encoding(content)
    if encoding is None:
        return content.decode("cp1252", errors="replace")
    try:
        return content.decode(encoding).lstrip("\ufeff")
    except (ValueError, LookupError) as error:
        raise InputError(f"Cannot read {name} as {encoding} text: {error}.") from None
