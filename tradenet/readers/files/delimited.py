"""CSV and its relatives, streamed."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.csv as arrow

from tradenet.base.arrays import Array
from tradenet.base.errors import DataError
from tradenet.base.progress import Advance, ignore
from tradenet.readers.files.encodings import guess_encoding, guessed, marked_encoding, undecodable
from tradenet.readers.files.numbers import SPACES
from tradenet.readers.files.sheet import MOST_ROWS, Batch, Options, Sheet, as_text, check_size
from tradenet.readers.files.streams import Stream

_FIRST_BYTES = 1 << 19
_CHUNK_BYTES = 1 << 24
_DELIMITERS = "\t;|,"
_LINES_SAMPLED = 60


class TextSheet(Sheet):
    """Delimited text. Arrow parses regular stretches, and the csv module ragged ones."""

    is_delimited = True

    def __init__(self, stream: Stream, options: Options) -> None:
        super().__init__(stream.name, stream.where, options)
        self._stream, self._eurostat, self._length_checked = stream, False, False
        self._encoding = marked_encoding(stream.start) or options.encoding
        self._is_wide = (self._encoding or "").startswith(("utf-16", "utf-32"))
        sample = next(self._chunks(ignore), b"").decode()
        # Eurostat's tab-separated files put commas between the labels, and end them with "\TIME".
        self._eurostat = bool(re.match(r"\w+(,\w+)+\\\w+\t", sample))
        declared = re.match(r'"?sep=(.)"?\n', sample)
        self._delimiter = options.delimiter or (declared[1] if declared else self._sniff(sample))
        self._delimiter = "\t" if self._eurostat else self._delimiter
        # Those who write decimal commas separate their fields with something else.
        self.writes_points = self._delimiter == "," or self._eurostat

    def top(self, rows: int) -> Array:
        records: list[list[str]] = []
        for chunk in self._chunks(ignore):
            records += islice(self._records(chunk, len(records)), rows - len(records))
            if len(records) >= rows:
                break
        width = max(map(len, records), default=0)
        check_size(self.where, columns=width)
        cells = [cell for record in records for cell in record + [""] * (width - len(record))]
        text = as_text(pa.array(cells, pa.string())).to_numpy(zero_copy_only=False)
        return text.reshape(len(records), width)

    def _batches(self, columns: Sequence[int], advance: Advance) -> Iterator[Batch]:
        if not self._length_checked:
            self._check_length()
            self._length_checked = True
        start = 0
        for chunk in self._chunks(advance):
            cells = self._regular(chunk, columns) or self._ragged(chunk, columns, start)
            yield Batch(start, len(cells[0]), cells)
            start += len(cells[0])

    def _check_length(self) -> None:
        """Count the lines of a file whose start suggests too many: parsing them takes minutes."""
        shares, lines = list[float](), 0
        for block in self._blocks(shares.append):
            lines += _count_lines(block)
            check_size(self.where, rows=lines)
            # Decompressors read ahead, so the share is rough, and at first means nothing.
            if 2 * lines <= sum(shares) * MOST_ROWS and sum(shares) * self._stream.size > 1 << 20:
                return

    def _regular(self, chunk: bytes, columns: Sequence[int]) -> list[pa.Array] | None:
        """The columns, if every line of the chunk is one record of the same width."""
        if self._delimiter == " " or (b'"' in chunk and f'{self._delimiter} "'.encode() in chunk):
            return None
        names = [f"f{column}" for column in columns]
        size, kinds = len(chunk) + 2, dict.fromkeys(names, pa.string())
        read = arrow.ReadOptions(autogenerate_column_names=True, block_size=size, use_threads=False)
        parse = arrow.ParseOptions(delimiter=self._delimiter, ignore_empty_lines=False)
        convert = arrow.ConvertOptions(column_types=kinds, check_utf8=False)
        convert.include_columns, convert.include_missing_columns = list(kinds), True
        try:
            table = arrow.read_csv(pa.BufferReader(chunk + b"\n"), read, parse, convert)
        except pa.ArrowInvalid:
            return None
        # An open quote swallows lines, at the least the empty one that was added.
        lines = _count_lines(chunk)
        if table.num_rows != lines + 1:
            return None
        return [table[name].combine_chunks().slice(0, lines) for name in names]

    def _ragged(self, chunk: bytes, columns: Sequence[int], start: int) -> list[pa.Array]:
        records = list(self._records(chunk, start))
        cells = ([row[c] if c < len(row) else None for row in records] for c in columns)
        return [pa.array(column, pa.string()) for column in cells]

    def _records(self, chunk: bytes, row: int) -> Iterator[list[str]]:
        lines = io.StringIO(chunk.decode() + "\n").readlines()
        parse = partial(csv.reader, delimiter=self._delimiter, skipinitialspace=True)
        reader, done = parse(lines), 0
        try:
            for record in reader:
                # A cell may span lines, but only if its quotes are beyond doubt.
                if reader.line_num > done + 1:
                    next(parse(lines[done : reader.line_num], strict=True))
                if (done := reader.line_num) < len(lines):
                    yield record
                row += 1
        except csv.Error:
            raise DataError(f"{self.place(row)}: a quotation mark is never closed.") from None

    def _sniff(self, sample: str) -> str:
        """The delimiter that splits the most lines into one number of fields."""
        unquoted = re.sub(r'"[^"]*"', "x", sample)
        lines = [line for line in unquoted.split("\n") if line.strip()][:_LINES_SAMPLED]

        def agreeing(delimiter: str) -> tuple[float, float, bool]:
            # Notes can be as regular as a table, but have no field that is a number.
            number = re.compile(rf"(^|[{delimiter}]) *-?\d[\d.,{SPACES}]*([{delimiter}]|$)")
            split = [line for line in lines if delimiter in line]
            (_, numeric), (count, most) = (
                max(Counter(x.count(delimiter) for x in some).most_common(1), default=(0, 0))
                for some in (filter(number.search, split), split)
            )
            # Decimal commas and commas in names can be as regular as the true delimiter.
            weight = 0.7 if delimiter == "," else 1
            return numeric * weight, most * weight, count > 1

        best = max(_DELIMITERS, key=agreeing)
        _, most, wide = agreeing(best)
        if most < len(lines) / 4 and not wide:
            widths = Counter(len(line.split()) for line in lines)
            if any(width > 2 and count > len(lines) / 2 for width, count in widths.items()):
                return " "
        return best if most else ","

    def _chunks(self, advance: Advance) -> Iterator[bytes]:
        """The file as UTF-8, in pieces that end where a record does."""
        rest, line = b"", 0
        for block in self._blocks(advance):
            data = rest + block
            # A last carriage return may be half of a Windows line end.
            held = b"\r" if block and data.endswith(b"\r") else b""
            if b"\r" in data:
                data = data.removesuffix(held).replace(b"\r\r\n", b"\n")
                data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
            if not block and data and not data.endswith(b"\n"):
                data += b"\n"
            end = _last_record_end(data) if block else len(data)
            chunk, rest = data[:end], data[end:] + held
            if len(rest) > _CHUNK_BYTES:
                raise DataError(f"{self.where} has a line of over 16 MB, so it is not a table.")
            if self._eurostat:
                chunk = re.sub(rb"\\\w+", b"", chunk, count=1).replace(b",", b"\t")
            if chunk:
                yield self._utf8(chunk, line).removeprefix(codecs.BOM_UTF8)
                line += _count_lines(chunk)

    def _blocks(self, advance: Advance) -> Iterator[bytes]:
        """Bytes in which a line ends as in ASCII; an empty block is the last."""
        wide = codecs.getincrementaldecoder(self._encoding or "")() if self._is_wide else None
        for block in self._stream.blocks(_FIRST_BYTES, _CHUNK_BYTES, advance):
            try:
                yield wide.decode(block, final=not block).encode() if wide else block
            except UnicodeError:
                raise undecodable(self.where, self._encoding) from None

    def _utf8(self, chunk: bytes, line: int) -> bytes:
        if self._is_wide or chunk.isascii():
            return chunk
        if self._encoding is None:
            self._encoding = guess_encoding(chunk)
            if self._encoding not in (None, "utf-8"):
                self.notes.append(guessed(self.where, self._encoding))
        try:
            return chunk.decode(self._encoding or "utf-8").encode()
        except UnicodeDecodeError as error:
            place = self.place(line + chunk.count(b"\n", 0, error.start))
            raise undecodable(place, self._encoding) from None


def _count_lines(chunk: bytes) -> int:
    """Several times faster than `bytes.count`."""
    return int(np.count_nonzero(np.frombuffer(chunk, np.uint8) == ord("\n")))


def _last_record_end(data: bytes) -> int:
    """The end of the last line that is not inside quotes, allowing for a stray quote."""
    last = end = data.rfind(b"\n") + 1
    quotes = data.count(b'"', 0, end) if b'"' in data else 0
    for _ in range(_LINES_SAMPLED):
        if quotes % 2 == 0:
            return end
        before = data.rfind(b"\n", 0, end - 1) + 1
        quotes, end = quotes - data.count(b'"', before, end), before
    return last
