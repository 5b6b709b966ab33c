"""Text files as people save them: compressed or not, in any Unicode encoding and line ending."""

import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path

from qspcheck.errors import InputError

STRAY_BYTE = re.compile("[\udc80-\udcff]")
"""What `raw_text` makes of a byte that is not UTF-8."""
NOT_UTF8 = "this is not UTF-8 text; save the file as UTF-8"
# The modules are imported only when needed, since a Python may be built without some of them.
_PACKED = re.compile(rb"(?P<gzip>\x1f\x8b)|(?P<bz2>BZh[1-9]1AY&SY)|(?P<lzma>\xfd7zXZ\x00)")
_ARCHIVE = re.compile(rb"PK\x03\x04|.{257}ustar(?:\x0000|  \x00)", re.DOTALL)


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Whatever goes wrong with the file becomes an `InputError` that names it once."""
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    except MemoryError:
        raise InputError(f"{path}: there is not enough memory to read it") from None
    except InputError as error:
        raise InputError(f"{path}: {str(error).removeprefix(f'{path}: ')}") from None


def require_at_most(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(f"there are {count:,} {what}, past the limit of {limit:,}")


def line_at(text: str, place: int) -> str:
    """The words for it, such as "line 3"."""
    number = text.count("\n", 0, place) + 1
    return f"line {number}"


def _read_bytes(path: Path, max_bytes: int) -> bytes:
    """No more than the limit is ever unpacked, so a small file cannot fill the memory."""
    with path.open("rb") as file:
        if not (packed := _PACKED.match(file.peek(10))):
            return file.read(max_bytes + 1)
        try:
            with import_module(str(packed.lastgroup)).open(file) as stream:
                return bytes(stream.read(max_bytes + 1))
        # Each of the modules has errors of its own, and may be missing.
        except Exception as error:
            raise InputError(
                "the compressed file is cut off or damaged, "
                f"or this Python cannot unpack it ({error!r})"
            ) from None


def raw_text(path: Path, max_bytes: int) -> str:
    """The file's text, with no byte-order mark and with newlines for line endings.

    Bytes that are not UTF-8 stay in it, since they do no harm in a comment. The caller drops the
    comments, and passes the rest through `as_utf8`.
    """
    data = _read_bytes(path, max_bytes)
    if _ARCHIVE.match(data):
        raise InputError(
            "this is a zip or tar archive; take the file out of it first, "
            "or if it is .xlsx or .npz, save its table as CSV"
        )
    if len(data) > max_bytes:
        raise InputError(f"the text is past the limit of {max_bytes:,} bytes, once unpacked")
    # By the byte-order mark, or else by the zeros of a first character in ASCII.
    encoding = json.detect_encoding(data)
    try:
        text = data.decode(encoding, "surrogateescape")
    except UnicodeDecodeError:
        raise InputError(f"this is not {encoding.upper()} text; save the file as UTF-8") from None
    # A final Ctrl-Z is the end-of-file mark of DOS tools.
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def as_utf8(text: str) -> str:
    if not text.isascii() and (stray := STRAY_BYTE.search(text)):
        raise InputError(f"{line_at(text, stray.start())}: {NOT_UTF8}")
    return text


def read_text(path: Path, max_bytes: int) -> str:
    with reading(path):
        return as_utf8(raw_text(path, max_bytes))
