"""Bytes that can be read more than once, wherever they are packed."""

import bz2
import gzip
import lzma
import zipfile
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import IO, Any

from tradenet.base.errors import DataError, nearest
from tradenet.base.files import PathLike, expanded, note_input
from tradenet.base.progress import Advance, ignore

_MOST_STREAMED_BYTES = 20_000_000_000
_MOST_LOADED_BYTES = 4_000_000_000
_START_BYTES = 1 << 14
_COMPRESSIONS: dict[bytes, Callable[..., Any]] = {b"\x1f\x8b": gzip.open, b"\xfd7zXZ": lzma.open}
_COMPRESSIONS |= {b"BZh%d1AY" % level: bz2.open for level in range(1, 10)}


@contextmanager
def reading(where: str) -> Iterator[None]:
    """Report a library's failure on a file as a `DataError`; each has errors of its own."""
    try:
        yield
    except (DataError, MemoryError, KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    except BaseException as error:  # a panic in Rust is no Exception
        cause = getattr(error, "strerror", None) or str(error) or type(error).__name__
        problem = f"Cannot read {where}: {cause.strip().splitlines()[0].rstrip('.')}."
        raise DataError(f"{problem} It may be damaged, incomplete or protected.") from error


@dataclass(frozen=True)
class Stream:
    """A file or a member of an archive, `size` bytes long before it is decompressed."""

    name: str
    where: str
    size: int
    _open: Callable[[], AbstractContextManager[IO[bytes]]]

    @classmethod
    def of(cls, source: PathLike) -> "Stream":
        """The file at a path."""
        path = expanded(source)
        with reading(str(path)):
            if "://" in str(source):
                raise DataError(f"{source} is an address. Download the file and give its path.")
            if path.is_dir():
                raise DataError(f"{path} is a folder. Name a file in it.")
            if not path.is_file():
                advice = nearest(path.name, sorted(file.name for file in path.parent.glob("*")))
                hint = f" {advice}" if advice.startswith("Did") else ""
                raise DataError(f"There is no file {path}.{hint}")
            note_input(path)
            return cls(path.name, path.name, path.stat().st_size, lambda: path.open("rb"))

    @contextmanager
    def opened(self) -> Iterator[tuple[IO[bytes], IO[bytes]]]:
        """The content, and the packed bytes under it."""
        with reading(self.where), ExitStack() as stack:
            packed = stack.enter_context(self._open())
            magic = packed.read(8)
            packed.seek(0)
            unpack = next((f for mark, f in _COMPRESSIONS.items() if magic.startswith(mark)), None)
            yield stack.enter_context(unpack(packed)) if unpack else packed, packed

    @cached_property
    def start(self) -> bytes:
        """The first bytes, which show the format."""
        with self.opened() as (content, _):
            return content.read(_START_BYTES)

    def check_size(self, unpacked: int = 0, most: int | None = None) -> None:
        """Refuse content beyond a limit: by default, that for formats that are held in memory."""
        if max(self.size, unpacked) > (most := most or _MOST_LOADED_BYTES):
            problem = f"{self.where} holds more than {most / 1e9:g} GB, the limit for its format."
            raise DataError(f"{problem} Split the file.")

    def blocks(self, first: int, then: int, advance: Advance = ignore) -> Iterator[bytes]:
        """The content in blocks of given sizes, and then an empty one."""
        with self.opened() as (content, packed):
            size, done = first, 0
            while block := content.read(size):
                self.check_size(content.tell(), _MOST_STREAMED_BYTES)
                advance((packed.tell() - done) / self.size)
                size, done = then, packed.tell()
                yield block
        yield b""

    @contextmanager
    def measured(self, most: int | None = None) -> Iterator[IO[bytes]]:
        """The content, once it is known to be within a limit. None of it is kept until then."""
        self.check_size(0, most)
        with self.opened() as (content, packed):
            while content is not packed and content.read(1 << 24):
                self.check_size(content.tell(), most)
            content.seek(0)
            yield content

    def whole(self, most: int | None = None) -> bytes:
        """All the content, for formats that cannot be streamed."""
        with self.measured(most) as content:
            return content.read()

    def members(self) -> list["Stream"]:
        """The files in a zip archive, without the hidden ones that macOS adds."""
        with self.opened() as (content, _), zipfile.ZipFile(content) as archive:
            sizes = {info.filename: info.file_size for info in archive.infolist()}
        own = [name for name in sizes if sizes[name] and not Path(name).name.startswith(".")]
        return [Stream(x, f"{x} in {self.where}", sizes[x], partial(self._member, x)) for x in own]

    @contextmanager
    def _member(self, name: str) -> Iterator[IO[bytes]]:
        with self.opened() as (data, _), zipfile.ZipFile(data) as zipped, zipped.open(name) as file:
            yield file
