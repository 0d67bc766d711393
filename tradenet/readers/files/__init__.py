"""The one place that opens users' files. Every format becomes sheets: grids of cells.

A text file is one sheet; a workbook, a zip archive and an R file hold one for each table in them.
Positions count from 0, and empty rows keep their place. A DataFrame, and so a Parquet, Stata or R
table, is laid out as it would be saved: column names on top, and the index on the left unless it
only numbers the rows. Text is trimmed, an empty cell is "", and a whole number has no ".0".

Each call goes through a text file again, so ask for one large block and slice it. Long tables are
streamed with `sheet.batches`, `as_text` and `NumberReader`.
"""

from tradenet.readers.files.formats import Source, open_sheets, r_objects
from tradenet.readers.files.numbers import NumberReader, looks_blank, looks_numeric
from tradenet.readers.files.sheet import Sheet, as_text

__all__ = ["NumberReader", "Sheet", "Source", "as_text", "open_sheets", "r_objects"]
__all__ += ["looks_blank", "looks_numeric"]
