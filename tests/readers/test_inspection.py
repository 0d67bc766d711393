"""`tn.inspect` and `tradenet inspect`. The figures are made up."""

import shlex

import pytest

import tradenet as tn

TEXT = (
    "REF_AREA,COUNTERPART_AREA,TRADE_FLOW,MODE,UNIT,TIME_PERIOD,<b>note,OBS_VALUE\n"
    "KEN,IND,M,sea,USD,2021,x,40\nKEN,IND,M,by air,USD,2021,x,10\nKEN,IND,X,sea,USD,2021,x,8\n"
    "KEN,World,X,sea,USD,2021,x,8\nKEN,IND,X,sea,EUR,2021,x,7\nKEN,IND,X,sea,USD,2020,x,1\n"
)


def test_a_refused_file_is_shown_with_a_call_that_reads_it(write, recwarn):
    found = tn.inspect(write(TEXT, "it's.csv"))
    assert not recwarn.list and len(found.problems) == 3
    assert found.columns["role"].to_dict() == {
        "REF_AREA": "reporter",
        "COUNTERPART_AREA": "partner",
        "TRADE_FLOW": "direction",
        "MODE": "sum_over=",
        "UNIT": "unit, where=",
        "TIME_PERIOD": "year",
        "<b>note": "constant",
        "OBS_VALUE": "value",
    }
    assert found.columns.loc["MODE", "values"] == "sea, by air"
    assert found.largest.loc["IND"].to_dict() == {"exports": 50, "imports": 8}
    assert found.total == eval(found.call).to_frame()["value"].sum() == 58
    assert "totals (World)" in repr(found) and "<b>" not in found._repr_html_()


def test_no_choice_is_made_where_none_is_safe(write):
    found = tn.inspect(write("reporter,partner,value\nKEN,IND,4\n"))
    assert found.total is None and found.call.endswith("rows=...)")
    assert found.columns.loc["partner"].tolist() == ["partner", "IND"]


def test_the_command_gives_flags_that_work(cli, refused, write):
    path = write(TEXT)
    assert "`tradenet inspect FILE`" in refused("stats", path)
    flags = cli("inspect", path).out.rpartition("Flags: ")[2]
    assert (
        "total,58" in cli("stats", path, *shlex.split(flags), "--table=summary", "--format=csv").out
    )


def test_what_would_warn_stands_out(write, recwarn):
    shown = repr(tn.inspect(write("i,j,v\nKEN,IND,146000000000\nKEN,Atlantis,9000000000\n")))
    assert "Warning: Kept 'Atlantis'" in shown and "155,000,000,000" in shown and not recwarn.list


def test_a_flag_that_lists_may_be_repeated(cli, write):
    path = write("i,j,v\nA,B,1\nA,C,2\nA,D,4\n")
    assert "Total: 1.000" in cli("inspect", path, "--read", "drop=C", "--read", "drop=D").out


def test_a_misspelt_option_or_file_is_an_error(write):
    with pytest.raises(tn.DataError, match="takes no option 'yaer'"):
        tn.inspect(write(TEXT), yaer=2020)
    with pytest.raises(tn.DataError, match="no file"):
        tn.inspect("absent.csv")
