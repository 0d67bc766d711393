"""The parser of the package rdata, made to refuse early and to take each text only once.

Left alone, it unpacks a whole file first, and spends 15 microseconds on every cell of text.
"""

import io
import struct
from typing import Any, cast

import rdata
from rdata.conversion import DEFAULT_CLASS_MAP, SimpleConverter
from rdata.parser import CharFlags, RData, RObject, RObjectType
from rdata.parser._parser import parse_r_object_info
from rdata.parser._xdr import ParserXDR

from tradenet.readers.files.encodings import decoded
from tradenet.readers.files.sheet import check_size
from tradenet.readers.files.streams import Stream


def parse(stream: Stream) -> tuple[RData, bytes]:
    """An R file's content, and its texts whose encoding it does not give."""
    if stream.start.startswith((b"RDA", b"RDB")):
        return rdata.parser.parse_data(stream.whole(), extension=".rda"), b""
    with stream.measured() as unpacked:
        content = io.BufferedReader(cast(Any, unpacked), 1 << 20)
        content.read(stream.start.index(b"X\n") + 2)
        altreps = rdata.parser.DEFAULT_ALTREP_MAP
        parser = _Parser(memoryview(b""), expand_altrep=True, altrep_constructor_dict=altreps)
        parser.file, parser.stream, parser.texts, parser.unmarked = content, stream, {}, []
        return parser.parse_all(), b"\n".join(parser.unmarked)


class _Parser(ParserXDR):
    file: Any
    stream: Stream
    texts: dict[bytes, RObject]
    unmarked: list[bytes]

    def _length(self) -> int:
        check_size(self.stream.where, rows=(length := self.parse_int()))
        return length

    def _parse_array(self, dtype: Any) -> Any:
        return self._parse_array_values(dtype, self._length())

    def _parse_vector_value(self, *references: Any) -> list[RObject]:
        length, ahead = self._length(), self.file.read(4)
        self.file.seek(-len(ahead), io.SEEK_CUR)
        if length and ahead[3] == RObjectType.CHAR.value:
            check_size(self.stream.where, texts=length)
            return [self._text() for _ in range(length)]
        check_size(self.stream.where, items=length)
        return [self.parse_R_object(*references) for _ in range(length)]

    def _text(self) -> RObject:
        flags, size = struct.unpack(">ii", head := self.file.read(8))
        raw = self.file.read(max(size, 0))
        if head + raw not in self.texts:
            info = parse_r_object_info(flags)
            valid = info.gp & CharFlags.UTF8 and decoded(raw, "utf-8")
            if not (valid or info.gp & CharFlags.LATIN1 or raw.isascii()):
                info.gp = 0
                self.unmarked.append(raw)
            self.texts[head + raw] = RObject(info, None if size < 0 else raw, None)
        return self.texts[head + raw]


class Converter(SimpleConverter):
    """Turns what was parsed into Python's objects, with constructors for more of R's classes."""

    def __init__(self, classes: dict[Any, Any], encoding: str) -> None:
        super().__init__({**DEFAULT_CLASS_MAP, **classes}, default_encoding=encoding)

    def _convert_next(self, data: Any) -> Any:
        known = self.references.get(id(data))
        return known if isinstance(known, str) else super()._convert_next(data)
