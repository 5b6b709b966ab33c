"""Text files as people save them: compressed or not, in any Unicode encoding and line ending."""

import codecs
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from io import BufferedReader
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


def _unpacked(file: BufferedReader, packer: str, count: int) -> bytes:
    try:
        module = import_module(packer)
    except ImportError:
        raise InputError(f"this Python has no {packer} module; unpack the file first") from None
    try:
        with module.open(file) as stream:
            return bytes(stream.read(count))
    except EOFError:
        raise InputError("the compressed file is cut off; fetch it again") from None
    except (OSError, zlib.error, getattr(module, "LZMAError", OSError)) as error:
        raise InputError(f"the compressed file is damaged ({error})") from None


def _read_bytes(path: Path, max_bytes: int) -> bytes:
    """No more than the limit is ever unpacked, so a small file cannot fill the memory."""
    with path.open("rb") as file:
        if packed := _PACKED.match(file.peek(10)):
            what, data = "the unpacked text", _unpacked(file, str(packed.lastgroup), max_bytes + 1)
        else:
            what, data = "the file", file.read(max_bytes + 1)
    if _ARCHIVE.match(data):
        raise InputError("this is a zip or tar archive; take the file out of it first")
    if len(data) > max_bytes:
        raise InputError(f"{what} is past the limit of {max_bytes:,} bytes")
    return data


def _encoding(data: bytes) -> str:
    # UTF-32 first: its little-endian mark begins with UTF-16's.
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "UTF-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "UTF-16"
    # Our formats begin with an ASCII character, which gives unmarked UTF-16 away.
    if data[:2].count(0) == 1:
        return "UTF-16-LE" if data[0] else "UTF-16-BE"
    return "UTF-8"


def raw_text(path: Path, max_bytes: int) -> str:
    """The file's text, with no byte-order mark and with newlines for line endings.

    Bytes that are not UTF-8 stay in it, since they do no harm in a comment. The caller drops the
    comments, and passes the rest through `as_utf8`.
    """
    data = _read_bytes(path, max_bytes)
    try:
        text = data.decode(_encoding(data), "surrogateescape")
    except UnicodeDecodeError:
        raise InputError(f"this is not {_encoding(data)} text; save the file as UTF-8") from None
    # A final Ctrl-Z is the end-of-file mark of DOS tools.
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def as_utf8(text: str) -> str:
    if not text.isascii() and (stray := STRAY_BYTE.search(text)):
        raise InputError(f"{line_at(text, stray.start())}: {NOT_UTF8}")
    return text


def read_text(path: Path, max_bytes: int) -> str:
    with reading(path):
        return as_utf8(raw_text(path, max_bytes))
