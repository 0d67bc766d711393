"""A scene as GEXF 1.3, as GraphML, and as the two tables of Gephi's spreadsheet importer."""

from typing import BinaryIO

import numpy as np
import pyarrow as pa

from tradenet.base.arrays import Array
from tradenet.base.cells import only_where
from tradenet.base.errors import listing, warn
from tradenet.base.progress import Advance
from tradenet.base.text import distinct
from tradenet.export.streaming import Field, ends, type_name, write_rows, xml
from tradenet.scene.drawing import Column, Scene

Parts = list[str | Field]

_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'
# A timeline's id "weight" is taken. Lite goes by a column's title only if its id is a number.
_TIMELINE_WIDTH = "0"
_TIMELINE = 'mode="dynamic" timeformat="double" timerepresentation="timestamp"'


def gexf(scene: Scene, file: BinaryIO, advance: Advance) -> None:
    """Write GEXF, with a timeline if the scene has years."""
    _warn_of_inf(scene.node_columns)
    node_columns = _dated(scene.node_columns, scene.present)
    existing = {str(c.year): np.asarray(c.values.is_valid()) for c in scene.yearly_weights}
    # Gephi Lite takes the last column titled "weight" as the width. Other programs do not.
    width = Column(_TIMELINE_WIDTH if existing else "weight", pa.array(scene.widths))
    edge_columns = [*scene.yearly_weights, *scene.edge_columns, *_dated([width], existing)]
    mode = _TIMELINE if scene.present else 'mode="static"'
    head = (
        f'{_DECLARATION}<gexf xmlns="http://gexf.net/1.3" xmlns:viz="http://gexf.net/1.3/viz" '
        'version="1.3">\n<meta><creator>tradenet</creator>'
        f"<description>{xml(scene.description)}</description></meta>\n"
        f'<graph defaultedgetype="directed" {mode}>\n'
        f"{_attributes('node', node_columns)}{_attributes('edge', edge_columns)}"
        f'<nodes count="{len(scene.ids)}">\n'
    )
    file.write(head.encode())
    node: Parts = [
        Field('<node id="', pa.array(scene.ids)),
        Field('" label="', pa.array(scene.labels), '">'),
        *_attvalues(node_columns),
        *_spells(scene.present),
        *_viz_color(scene.node_colors),
        Field('<viz:position x="', scene.points[:, 0]),
        Field('" y="', scene.points[:, 1], '" z="0.0"/>'),
        Field('<viz:size value="', scene.radii, '"/></node>\n'),
    ]
    write_rows(file, node, xml, advance)
    file.write(f'</nodes>\n<edges count="{len(scene.tails)}">\n'.encode())
    edge: Parts = [
        Field('<edge id="', np.arange(len(scene.tails))),
        Field('" source="', ends(scene.ids, scene.tails)),
        Field('" target="', ends(scene.ids, scene.heads)),
        '">' if scene.present else Field('" weight="', scene.weights, '">'),
        *_attvalues(edge_columns),
        *_spells(existing),
        *_viz_color(scene.edge_colors),
        "</edge>\n",
    ]
    write_rows(file, edge, xml, advance)
    file.write(b"</edges>\n</graph>\n</gexf>\n")


def _dated(columns: list[Column], present: dict[str, Array]) -> list[Column]:
    """In a timeline, fixed values repeated each year: Gephi Lite reads one block of attributes."""
    dated = []
    for name, values, year in columns:
        if year or not present:
            dated.append(Column(name, values, year))
        else:
            dated += [Column(name, only_where(on, values), y) for y, on in present.items()]
    return dated


def _attributes(owner: str, columns: list[Column]) -> str:
    types = {name: type_name(values) for name, values, _ in columns}
    titles = {name: "weight" if name == _TIMELINE_WIDTH else name for name in types}
    lines = (f'<attribute id="{n}" title="{titles[n]}" type="{types[n]}"/>\n' for n in types)
    mode = "dynamic" if columns[0].year else "static"
    return f'<attributes class="{owner}" mode="{mode}">\n{"".join(lines)}</attributes>\n'


def _attvalues(columns: list[Column]) -> Parts:
    fields = (
        Field(
            f'<attvalue for="{name}" value="', values, f'" timestamp="{year}"/>' if year else '"/>'
        )
        for name, values, year in columns
    )
    return ["<attvalues>", *fields, "</attvalues>"]


def _spells(existing: dict[str, Array]) -> Parts:
    fields = [
        Field(
            '<spell timestamp="', pa.array(np.full(len(exists), float(year)), mask=~exists), '"/>'
        )
        for year, exists in existing.items()
    ]
    return ["<spells>", *fields, "</spells>"] if fields else []


def _viz_color(colors: Array) -> Parts:
    fields = (Field(f' {name}="', colors[:, k], '"') for k, name in enumerate("rgb"))
    return ["<viz:color", *fields, "/>"]


def _warn_of_inf(columns: list[Column]) -> None:
    texts = (t for c in columns if pa.types.is_string(c.values.type) for t in c.values.to_pylist())
    if misread := dict.fromkeys(repr(text) for text in texts if text and "INF" in text):
        warn(
            f"Gephi reads INF inside a GEXF value as Infinity, so it will misspell "
            f"{listing(misread)}. Rename them if that matters."
        )


def graphml(scene: Scene, file: BinaryIO, advance: Advance) -> None:
    """Write GraphML, with the keys that Gephi reads as label, position, size and colour."""
    nodes = {
        "label": pa.array(scene.labels),
        "x": pa.array(scene.points[:, 0]),
        "y": pa.array(scene.points[:, 1]),
        "size": pa.array(scene.radii),
        **_channels(scene.node_colors),
        **_flat(scene.node_columns),
    }
    edges = {
        "weight": pa.array(scene.weights),
        **_channels(scene.edge_colors),
        **_flat(scene.edge_columns),
    }
    keys = iter(distinct([*nodes, *edges]))
    head = f'{_DECLARATION}<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    data: dict[str, Parts] = {"node": [], "edge": []}
    for owner, columns in (("node", nodes), ("edge", edges)):
        for (name, values), key in zip(columns.items(), keys, strict=False):
            kind = "int" if values.type == pa.uint8() else type_name(values)
            head += f'<key id="{key}" for="{owner}" attr.name="{name}" attr.type="{kind}"/>\n'
            data[owner].append(Field(f'<data key="{key}">', values, "</data>"))
    head += f'<graph id="G" edgedefault="directed">\n<desc>{xml(scene.description)}</desc>\n'
    file.write(head.encode())
    node = Field('<node id="', pa.array(scene.ids), '">')
    write_rows(file, [node, *data["node"], "</node>\n"], xml, advance)
    source = Field('<edge source="', ends(scene.ids, scene.tails))
    target = Field('" target="', ends(scene.ids, scene.heads), '">')
    write_rows(file, [source, target, *data["edge"], "</edge>\n"], xml, advance)
    file.write(b"</graph>\n</graphml>\n")


def _channels(colors: Array) -> dict[str, pa.Array]:
    return {name: pa.array(colors[:, k]) for k, name in enumerate("rgb")}


def _flat(columns: list[Column]) -> dict[str, pa.Array]:
    """For formats without time: a column for each year, such as `value_1995`."""
    names = distinct(f"{name}_{year}" if year else name for name, _, year in columns)
    return {name: column.values for name, column in zip(names, columns, strict=True)}


def node_csv(scene: Scene, file: BinaryIO, advance: Advance) -> None:
    """Write the table of nodes."""
    columns = {"Id": pa.array(scene.ids), "Label": pa.array(scene.labels)}
    _csv(file, columns | _flat(scene.node_columns), advance)


def edge_csv(scene: Scene, file: BinaryIO, advance: Advance) -> None:
    """Write the table of edges."""
    columns = {
        "Source": ends(scene.ids, scene.tails),
        "Target": ends(scene.ids, scene.heads),
        "Type": ends(["Directed"], np.zeros_like(scene.tails)),
        "Weight": pa.array(scene.weights),
    }
    _csv(file, columns | _flat(scene.edge_columns), advance)


def _csv(file: BinaryIO, columns: dict[str, pa.Array], advance: Advance) -> None:
    file.write(f"{','.join(columns)}\n".encode())
    parts = [part for values in columns.values() for part in (Field("", values), ",")]
    write_rows(file, [*parts[:-1], "\n"], _quoted, advance)


def _quoted(text: str) -> str:
    # Gephi's CSV reader takes a backslash as an escape.
    text = text.replace("\\", "\\\\").replace('"', '""')
    return f'"{text}"' if any(mark in text for mark in ',;"\t\n\r') else text
