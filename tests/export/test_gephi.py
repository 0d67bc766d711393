import csv
import re

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from lxml import etree
from scipy.spatial.distance import pdist, squareform

import tradenet as tn
from tradenet.export import graph_formats, streaming
from tradenet.scene import palette

GEXF = {"g": "http://gexf.net/1.3"}


def nodes_of(graph):
    return pd.DataFrame.from_dict(dict(graph.nodes(data=True)), orient="index")


def matrix_of(graph, column):
    return nx.to_pandas_adjacency(graph, weight=column).to_numpy()


def color_of(attributes):
    return f"#{bytes(attributes['viz']['color'][c] for c in 'rgb').hex()}"


def test_every_kind_meets_the_schema_and_gephis_further_rules(gexf_files, data):
    schema = etree.RelaxNG(file=str(data("gexf-1.3/gexf.rng")))
    for path in gexf_files.values():
        tree = etree.parse(path)
        schema.assertValid(tree)

        def found(query, tree=tree):
            return tree.xpath(query, namespaces=GEXF)

        ids = found("//g:node/@id")
        pairs = list(zip(found("//g:edge/@source"), found("//g:edge/@target"), strict=True))
        assert len(set(ids)) == len(ids) and len(set(pairs)) == len(pairs)
        assert {end for pair in pairs for end in pair} <= set(ids)
        weights = found("//g:edge/@weight | //g:attvalue[@for='weight']/@value")
        assert (np.array(weights, float).astype(np.float32) > 0).all()
        assert not {"nan", "inf", "True", ""} & set(found("//@value"))
        for owner in ("node", "edge"):
            names = found(f"//g:attributes[@class='{owner}']/g:attribute/@id")
            assert len(set(names)) == len(names) and all(n == n.lower() for n in names)
            assert not {"id", "label", "size", "x", "y", "z", "color"} & set(names)
            assert set(found(f"//g:{owner}//@for")) <= set(names)


def test_an_edge_runs_from_exporter_to_importer_in_every_reader(tmp_path):
    flows = pd.DataFrame([[0, 7, 0], [2, 0, 0], [5, 0, 0]], list("abc"), list("abc"))
    gexf, graphml = tn.write_gexf(flows, tmp_path / "g.gexf"), tmp_path / "g.graphml"
    tn.write_graphml(flows, graphml)
    # A reader may go by the graph's default alone, and Gephi then merges opposite edges.
    assert etree.parse(gexf).find("g:graph", GEXF).get("defaultedgetype") == "directed"
    assert igraph.Graph.Read_GraphML(str(graphml)).is_directed()
    for graph in (nx.read_gexf(gexf), nx.read_graphml(graphml)):
        assert graph.is_directed() and set(graph.edges) == {("a", "b"), ("b", "a"), ("c", "a")}
        assert graph["a"]["b"]["weight"] > graph["b"]["a"]["weight"]


def test_the_three_formats_and_three_readers_agree(kinds, gexf_files, tmp_path):
    for name in kinds.keys() - {"timeline", "awkward", "no edges"}:
        gexf = nx.read_gexf(gexf_files[name])
        path = tn.write_graphml(kinds[name], tmp_path / "g.graphml")
        graphml, other = nx.read_graphml(path), igraph.Graph.Read_GraphML(str(path))
        nodes, edges = (
            pd.read_csv(table, engine="pyarrow")
            for table in tn.write_gephi_csv(kinds[name], tmp_path / "g.csv")
        )
        expected = nodes_of(gexf).drop(columns="viz")
        nodes = nodes.set_index("Id").rename_axis(None).rename(columns={"Label": "label"})
        for table in (nodes_of(graphml), nodes):
            pd.testing.assert_frame_equal(table[expected.columns], expected, check_exact=True)
        weights = [weight for *_, weight in gexf.edges(data="weight")]
        assert list(gexf.edges) == list(graphml.edges)
        assert list(gexf.edges) == list(zip(edges.Source, edges.Target, strict=True))
        assert weights == other.es["weight"] == edges.Weight.tolist()
        assert other.is_directed() and other.vs["label"] == expected.label.tolist()
        assert other.vs["x"] == [viz["position"]["x"] for viz in nodes_of(gexf).viz]


def test_a_network_reads_back_exactly(g20, gexf_files):
    net, graph = tn.network(g20), nx.read_gexf(gexf_files["accounts"])
    nodes, expected = nodes_of(graph), net.centrality("all")
    assert (matrix_of(graph, "value") == net.matrix.to_numpy()).all()
    assert (nodes[expected.columns].to_numpy() == expected.to_numpy()).all()
    assert nodes.community.tolist() == net.communities().labels.tolist()
    assert nodes.label["KOR"] == net.names["KOR"] and 126 < nodes.longitude["KOR"] < 130
    assert "longitude" not in graph.nodes["ROW"]
    assert [color_of(a) for _, a in graph.nodes(data=True)] == [
        *palette.community_colors(nodes.community)[:-1],
        palette.NEUTRAL,
    ]


@pytest.mark.parametrize("layout", ["force", "circular", "geographic"])
def test_discs_follow_trade_and_do_not_overlap(baci, layout, tmp_path):
    path = tn.write_gexf(
        baci, tmp_path / "g.gexf", layout=layout, backbone=True, metrics=["exports", "imports"]
    )
    nodes = nodes_of(nx.read_gexf(path))
    radii = np.array([viz["size"] for viz in nodes.viz])
    points = [[viz["position"][axis] for axis in "xy"] for viz in nodes.viz]
    assert (pdist(points) > squareform(radii[:, None] + radii, checks=False)).all()
    area_per_trade = (radii**2 / (nodes.exports + nodes.imports))[radii > radii.min()]
    assert len(area_per_trade) > 30 and area_per_trade.max() / area_per_trade.min() < 1.005


def test_a_production_network_carries_its_own_columns(kinds, gexf_files):
    nodes, sectors = nodes_of(nx.read_gexf(gexf_files["production"])), kinds["production"].sectors
    np.testing.assert_array_equal(nodes[sectors.columns], sectors)
    extra = set(nodes) - set(sectors) - set(kinds["production"].centrality("all"))
    assert extra == {"label", "viz", "community", "direct", "domestic_network", "import_loop"}


def test_all_shocks_to_one_economy_share_a_layout(gexf_files):
    shock, scenarios = (
        nodes_of(nx.read_gexf(gexf_files[name])).viz for name in ("counterfactual", "comparison")
    )
    assert [viz["position"] for viz in shock] == [viz["position"] for viz in scenarios]


def test_a_shock_carries_welfare_and_both_states(china, gexf_files):
    graph = nx.read_gexf(gexf_files["counterfactual"])
    nodes, before, after = nodes_of(graph), *(tn.network(e) for e in (china.before, china.after))
    assert nodes.real_income_pct["CHN"] == pytest.approx(11.325, abs=1e-3)
    old, new = before.matrix.to_numpy(), after.matrix.to_numpy()
    expected = {"before": old, "after": new, "change": new - old, "weight": np.maximum(old, new)}
    for column, values in expected.items():
        assert (matrix_of(graph, column) == values).all()
    assert nodes.katz_export_after.tolist() == after.centrality("katz_export").katz_export.tolist()
    tree = etree.parse(gexf_files["counterfactual"])
    for edge in tree.iterfind(".//g:edge", GEXF):
        change = graph.edges[edge.get("source"), edge.get("target")]["change"]
        color = tuple(int(edge[-1].get(channel)) for channel in "rgb")
        # Small changes are paler, but keep their hue.
        assert np.sign(color[2] - color[0]) == np.sign(change)
        if abs(change) > 0.2 * abs(new - old).max():
            assert color == palette.rgb(palette.GAIN if change > 0 else palette.LOSS)


def test_dead_edges_and_absent_nodes_are_kept(gexf_files):
    graph = nx.read_gexf(gexf_files["rewiring"])
    dead, born = graph.edges["C", "A"], graph.edges["D", "B"]
    assert (dead["weight"], dead["after"], dead["change_pct"]) == (3, 0, -100)
    assert born["weight"] == 6 and "change_pct" not in born
    assert "exports_after" not in graph.nodes["A"] and graph.nodes["A"]["exports_before"] == 1


def test_a_comparison_has_columns_for_each_scenario(comparison, gexf_files):
    graph = nx.read_gexf(gexf_files["comparison"])
    for name, prefix in {"China 技术": "china_技术", "size": "size"}.items():
        assert nodes_of(graph)[f"{prefix}_real_income_pct"].tolist() == list(
            comparison.welfare[name]
        )
        after = tn.network(comparison.results[name].after).matrix.to_numpy()
        assert (matrix_of(graph, f"{prefix}_after") == after).all()


def test_spillovers_keep_their_sign_in_a_column(kinds, gexf_files):
    graph, effects = nx.read_gexf(gexf_files["exposure"]), tn.spillovers(kinds["exposure"])
    abroad = 1 - np.eye(20)
    elasticity = kinds["exposure"].matrix.to_numpy() * abroad
    assert elasticity.min() < 0 and (matrix_of(graph, "elasticity") == elasticity).all()
    assert (matrix_of(graph, "weight") == abs(elasticity)).all()
    assert (matrix_of(graph, "money") == effects.money.to_numpy() * abroad).all()
    assert nodes_of(graph).sent_money.tolist() == effects.regions.sent.tolist()


def test_a_timeline_says_when_each_node_and_edge_exists(years, gexf_files, tmp_path):
    tree = etree.parse(gexf_files["timeline"])

    def series(owner, column):
        values = tree.xpath(f"//g:{owner}//g:attvalue[@for='{column}']", namespaces=GEXF)
        found = {float(value.get("timestamp")): float(value.get("value")) for value in values}
        spells = tree.xpath(f"//g:{owner}//g:spell/@timestamp", namespaces=GEXF)
        assert list(map(float, spells)) == list(found)
        return found

    assert tree.find("g:graph", GEXF).get("timerepresentation") == "timestamp"
    assert series("edge[@source='B']", "weight") == {2000: 2, 2002: 5}
    assert series("edge[@source='D']", "value") == {2001: 1e-60, 2002: 6}
    assert series("node[@id='A']", "exports") == {2000: 1, 2001: 1.5}
    flat = nx.read_graphml(tn.write_graphml(years, tmp_path / "years.graphml"))
    assert flat.edges["B", "C"]["value_2002"] == 5 and "value_2001" not in flat.edges["B", "C"]
    assert flat.nodes["D"]["exports_2002"] == 6 and "exports_2000" not in flat.nodes["D"]


@pytest.mark.parametrize(
    ("choice", "arguments"),
    [(True, {}), ("tree", {"method": "tree"}), ({"method": "top", "k": 1},) * 2],
)
def test_a_backbone_thins_edges_but_not_statistics(china, choice, arguments, tmp_path):
    path = tn.write_gexf(china, tmp_path / "g.gexf", backbone=choice, metrics="exports")
    graph, sides = nx.read_gexf(path), [tn.network(e) for e in (china.before, china.after)]
    kept = {edge for net in sides for edge in net.backbone(**arguments).to_networkx().edges}
    assert set(graph.edges) == kept and len(kept) < 100
    assert nodes_of(graph).exports_before.tolist() == sides[0].centrality().exports.tolist()
    assert all(v == sides[1].matrix.loc[i, j] for i, j, v in graph.edges(data="after"))


def test_awkward_labels_columns_and_weights_survive(awkward, gexf_files, tmp_path):
    path = tn.write_graphml(awkward, tmp_path / "g.graphml")
    for graph in (nx.read_gexf(gexf_files["awkward"]), nx.read_graphml(path)):
        nodes = nodes_of(graph)
        assert list(graph) == list(awkward.nodes) and nodes.label["北京"] == "北京市 & 天津"
        assert (matrix_of(graph, "value") == awkward.matrix.to_numpy()).all()
        written = nodes[["size_2", "mixed_case", "mixed_case_2", "说明"]]
        pd.testing.assert_frame_equal(
            written.set_axis(awkward.facts.columns, axis=1), awkward.facts
        )
    other = igraph.Graph.Read_GraphML(str(path))
    np.testing.assert_array_equal(other.vs["size_2"], awkward.facts["Size"])


def test_the_csv_pair_is_typed_and_escaped_as_gephi_expects(awkward, tmp_path):
    paths = tn.write_gephi_csv(awkward, tmp_path / "pair")
    assert [path.name for path in paths] == ["nodes.csv", "edges.csv"]
    nodes, edges = (
        list(csv.DictReader(path.read_text("utf-8").splitlines(True), escapechar="\\"))
        for path in paths
    )
    assert [node["Id"] for node in nodes] == list(awkward.nodes)
    assert [node["size_2"] for node in nodes] == ["1.0", "", "Infinity", "-Infinity", "1.0e-7"]
    assert list(edges[0])[:4] == ["Source", "Target", "Type", "Weight"]
    assert all("." in edge["Weight"] and edge["Type"] == "Directed" for edge in edges)


def test_control_characters_go_without_merging_nodes(tmp_path):
    codes = ["a\x00", "a\x1b", "a", "\x07"]
    net = tn.network(pd.DataFrame(1 - np.eye(4), codes, codes))
    with pytest.warns(tn.TradenetWarning, match="Control characters"):
        graph = nx.read_gexf(tn.write_gexf(net, tmp_path / "g.gexf"))
    assert (len(graph), graph.number_of_edges()) == (4, 12) and all(nodes_of(graph).label)


def test_text_that_gephi_would_misread_is_reported(g20, tmp_path):
    with pytest.warns(tn.TradenetWarning, match="'INFORMAL'"):
        path = tn.write_gexf(g20, tmp_path / "g.gexf", communities={"INFORMAL": ["IND", "IDN"]})
    assert nx.read_gexf(path).nodes["IND"]["community"] == "INFORMAL"


@pytest.mark.parametrize("unit", [1e-60, 1e60])
def test_weights_in_an_extreme_unit_keep_their_proportions(years, unit, tmp_path):
    frame = years[2000].assign(value=lambda table: table.value * unit)
    graph = nx.read_gexf(tn.write_gexf(frame, tmp_path / "g.gexf"))
    assert [w for *_, w in graph.edges(data="weight")] == pytest.approx([1 / 3, 2 / 3, 1])


def test_the_bytes_do_not_depend_on_the_run_or_the_block(kinds, gexf_files, tmp_path, monkeypatch):
    monkeypatch.setattr(streaming, "_VALUES_IN_BLOCK", 300)
    for name in ("counterfactual", "timeline", "awkward"):
        again = tn.write_gexf(kinds[name], tmp_path / "again.gexf")
        assert again.read_bytes() == gexf_files[name].read_bytes()


def test_a_failure_leaves_no_half_of_the_pair(g20, tmp_path, monkeypatch):
    def full_disk(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(graph_formats, "edge_csv", full_disk)
    with pytest.raises(tn.DataError, match="No space"):
        tn.write_gephi_csv(g20, tmp_path / "g.csv")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("kind", "name", "options", "message"),
    [
        ("accounts", "g.graphml", {}, "tn.write_graphml"),
        ("accounts", "g.gexf", {"layout": "spring"}, "layout="),
        ("accounts", "g.gexf", {"backbone": 0.05}, "backbone= must be"),
        ("accounts", "g.gexf", {"metrics": "page_rank"}, "pagerank"),
        ("comparison", "g.gexf", {"sectors": "C"}, "already built"),
        ("awkward", "g.gexf", {"layout": "geographic"}, "coordinates="),
    ],
)
def test_bad_arguments_are_refused(kinds, kind, name, options, message, tmp_path):
    with pytest.raises(tn.DataError, match=re.escape(message)):
        tn.write_gexf(kinds[kind], tmp_path / name, **options)


def test_a_timeline_needs_years(g20, tmp_path):
    with pytest.raises(tn.DataError, match="numbers for years"):
        tn.write_gexf({"early": g20, "late": g20}, tmp_path / "g.gexf")
