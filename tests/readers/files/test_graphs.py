"""Graph files: against igraph where it is right, by hand where not, and our own coming back."""

import warnings

import igraph
import networkx as nx
import numpy as np
import pytest

import tradenet as tn

pytestmark = pytest.mark.filterwarnings("ignore::tradenet.TradenetWarning")
VERTICES = '*Vertices 3\n1 "New Zealand"\n2 "B"\n3 "C"\n'
WRITERS = [tn.write_gexf, tn.write_graphml, lambda *a, **k: tn.write_gephi_csv(*a, **k)[1]]


def total(flows):
    return flows.to_frame()["value"].sum()


def gexf(edges, nodes='<node id="A"/><node id="B"/>', attribute=""):
    weight = f'<attribute id="w" title="weight">{attribute}</attribute>'
    declared = f'<attributes class="edge">{weight}</attributes>'
    graph = f"{declared}<nodes>{nodes}</nodes><edges>{edges}</edges>"
    return f'<gexf><graph defaultedgetype="directed">{graph}</graph></gexf>'


def edge(attributes="", content=""):
    return f'<edge source="A" target="B" {attributes}>{content}</edge>'


@pytest.mark.parametrize(
    "text",
    [
        VERTICES + "*Arcs\n1 2 5 c Blue\n2 3 0.5\n",
        VERTICES + "*Matrix\n0 1 2\n3 0 0\n0 4 0\n",
        VERTICES.replace("Vertices 3", "Vertices 3 1") + "*Matrix\n6 7\n",
    ],
)
def test_pajek_as_igraph_reads_it(write, text):
    graph = igraph.Graph.Read_Pajek(str(path := write(text, "a.net")))
    names = graph.vs["name"]
    expected = {(names[e.source], names[e.target]): e["weight"] for e in graph.es}
    found = tn.read_flows(path).to_frame().set_index(["exporter", "importer"])["value"]
    assert found.to_dict() == expected


def test_a_pajek_project(write):
    first = (
        f"*Network ore\n{VERTICES}*Arcs\n1 2 5\n*Edges\n2 3 1\n*Partition x\n*Vertices 3\n2\n1\n1\n"
    )
    assert "New Zealand" in (flows := tn.read_flows(write(first))).regions and total(flows) == 7
    path = write(f"{first}*Network tin\n{VERTICES}*Arcs\n1 2 9\n")
    with pytest.raises(tn.DataError, match="'ore', 'tin'"):
        tn.read_flows(path)
    assert total(tn.read_flows(path, sheet="tin")) == 9


SPELLS = '<spells><spell start="2000" end="2000"/><spell start="2002" endopen="2004"/></spells>'
MEETING = "".join(
    f'<attvalue for="w" value="{v}" start="{y}" end="{y + 1}"/>' for v, y in ((3, 2000), (4, 2001))
)


@pytest.mark.parametrize(
    ("text", "years"),
    [
        (gexf(edge('weight="2"', SPELLS)), {2000: 2, 2002: 2, 2003: 2}),
        (gexf(edge("", f"<attvalues>{MEETING}</attvalues>")), {2000: 3, 2001: 4, 2002: 4}),
        (
            gexf(edge('start="2000-01-01" end="2000-12-31"'), attribute="<default>6</default>"),
            {2000: 6},
        ),
        (
            gexf(
                edge('weight="2" start="2000"'),
                '<node id="A" end="2001"/><node id="B" end="2005"/>',
            ),
            {2000: 2, 2001: 2},
        ),
    ],
)
def test_times_in_gexf(write, text, years):
    assert {y: total(f) for y, f in tn.read_flows(write(text), panel=True).items()} == years


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (gexf(edge('start="2000-03-01"')), "only whole years"),
        (gexf(edge(), '<node id="A"><nodes><node id="B"/></nodes></node>'), "inside nodes"),
        ("<graphml><graph><hyperedge/></graph></graphml>", "more than two ends"),
        ("<graphml><graph/><graph/></graphml>", "several graphs"),
        (VERTICES + "*Arcs\n1 2 5 [1-3]\n", "line 6, has times"),
        (VERTICES + "*Matrix\n1 2\n", "line 6: the matrix has too few"),
        ("graph [\n node [ id 1 ]\n]", "GML"),
        ("dl n=2\ndata:\n0 1\n1 0", "UCINET"),
        ('[{"from": "A"}]', "JSON"),
    ],
)
def test_what_is_not_honoured_is_refused(write, text, message):
    with pytest.raises(tn.DataError, match=message):
        tn.read_flows(write(text))


@pytest.fixture(scope="module")
def compared():
    economy = tn.datasets.icio2019().aggregate(sectors="total").economy()
    shocks = {name: tn.Technology(name, percent=10) for name in ("CHN", "USA")}
    return tn.compare(economy, shocks)


@pytest.mark.parametrize("save", WRITERS)
def test_our_own_files_never_give_widths_as_trade(tmp_path, compared, save):
    options = {"weights": "drawing", "metrics": "exports"}
    shift = compared.rewirings["USA"]
    before, after = (net.matrix.to_numpy().sum() for net in (shift.before, shift.after))
    path = save(compared, tmp_path / "all", **options)
    with pytest.raises(tn.DataError, match="'before', 'chn_after', 'usa_after' with value="):
        tn.read_flows(path)
    found = [total(tn.read_flows(path, value=name)) for name in ("before", "usa_after")]
    found.append(total(tn.read_flows(save(shift, tmp_path / "one", **options))))
    timeline = save({2000: shift.before, 2010: shift.after}, tmp_path / "years", **options)
    found += map(total, tn.read_flows(timeline, panel=True).values())
    np.testing.assert_allclose(found, [before, after, after, before, after], rtol=1e-9)


@pytest.mark.parametrize("name", ["elasticity", "value_2010", "before"])
def test_one_attribute_with_a_name_of_ours_does_not_displace_the_weight(tmp_path, name):
    graph = nx.DiGraph([("A", "B", {"weight": 60.0, name: 6.0})])
    nx.write_graphml(graph, path := tmp_path / "own.graphml")
    with pytest.warns(tn.TradenetWarning, match=name):
        assert total(tn.read_flows(path)) == 60


def dated(value, start, end, name="w"):
    cell = f'<attvalue for="{name}" value="{value}" start="{start}" end="{end}"/>'
    return f"<attvalues>{cell}</attvalues>"


@pytest.mark.parametrize(
    ("edges", "expected"),
    [
        (edge('weight="9" start="2019" end="2020"', dated(5, 2019, 2019)), {2019: 5, 2020: 9}),
        (edge('weight="5" start="2019" end="2020"', dated(1, 2020, 2020, "x")), {2019: 5, 2020: 5}),
        (edge('weight="5" start="2019-01-01" end="2020-01-01"'), {2019: 5}),
        (edge('timestamp="2000"') + edge('timestamp="2010" weight="3"'), {2000: 1, 2010: 3}),
    ],
)
def test_an_edge_counts_in_just_its_years(write, edges, expected):
    panel = tn.read_flows(write(gexf(edges)), panel=True)
    assert {year: total(flows) for year, flows in panel.items()} == expected


@pytest.mark.parametrize("writer", [nx.write_gexf, nx.write_graphml])
def test_a_lone_node_has_no_flow_whichever_attribute_is_read(tmp_path, writer):
    graph = nx.DiGraph([("A", "B", {"trade": 4.5, "type": "goods"})])
    graph.add_node("C")
    writer(graph, path := tmp_path / "graph")
    with warnings.catch_warnings(action="error"):
        flows = tn.read_flows(path, value="trade", where={"type": "goods"})
    assert (total(flows), list(flows.regions)) == (4.5, ["A", "B", "C"])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (VERTICES + "*Matrix\n0 1\n2\n3 0 4\n5 6 0\n", 21),
        (VERTICES + "*Arcs\n01 02 5\n2 3 NA\n", 5),
        (VERTICES.replace("Vertices 3", "Vertices 3 1") + "*Edges\n1 2 5\n3 1 2\n", 7),
    ],
)
def test_pajek_as_other_programs_write_it(write, text, expected):
    assert total(tn.read_flows(write(text))) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (gexf(edge('start="2020" end="2019"')), "no year between"),
        (gexf(edge("", dated(5, 2019, 2020) + dated(7, 2019, 2020))), "two values at one time"),
        (VERTICES + "*Arcs\n1 2 5 [1-3] c Blue\n", "has times"),
        ("Source,Target,Timestamp,Weight\nA,B,<[2019]>,5\nB,C,<[2020]>,2\n", "Gephi's times"),
        (VERTICES + '*Arcs :1 "2019"\n1 2 5\n*Arcs :2 "2020"\n1 2 7\n', "several years"),
        (VERTICES + VERTICES + "*Arcs\n1 2 5\n", "line 5"),
        ("Source,Target,timeset,Weight\nA,B,<[2019.0]>,5\nB,C,<[2020.0]>,2\n", "Gephi's times"),
    ],
)
def test_what_contradicts_itself_or_is_dated_otherwise_is_refused(write, text, message):
    with pytest.raises(tn.DataError, match=message):
        tn.read_flows(write(text))
