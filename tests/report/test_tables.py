import csv
import io

from rich.cells import cell_len

from smtflow.report.copies import as_csv, as_latex, as_markdown
from smtflow.report.tables import result_tables
from smtflow.report.terminal import format_results


def test_changes_follow_significance_and_the_metrics_direction(results):
    table = result_tables(results)[0]
    changes = {column: [row[table.header.index(column)].change for row in table.rows] for column in ("BLEU", "TER")}
    assert changes == {"BLEU": ["", "better", "", "worse"], "TER": ["", "worse", "", "better"]}
    assert [cell.text for cell in table.rows[1][:5]] == ["_sparse", "30.90 ± 0.20", "+0.90", "[+0.45, +1.35]", "0.004"]


def test_the_table_says_when_a_difference_rests_on_one_run(results):
    assert "one tuning run" in format_results(results)
    repeated = results["systems"]["_sparse"]
    assert "one tuning run" not in format_results({"systems": {"a": repeated, "b": repeated}})


def test_terminal_columns_line_up_and_hold_no_control_codes(results):
    results["systems"]["\x1b[2J\n"] = results["systems"]["baseline"]
    text = format_results(results)
    _, *lines = text.split("\n\n")[1].splitlines()
    assert len(lines) == 7 and len(set(map(cell_len, lines))) == 1 and "\x1b" not in text


def test_a_run_that_only_aligns_has_one_table():
    lines = format_results({"systems": {"a": {"alignment": {"word_translations": 1200}}}}).splitlines()
    assert (lines[0], lines[-1].split()) == ("Alignment", ["a", "1,200"])


def test_names_stay_text_in_every_copy(results, awkward):
    tables = result_tables(results)
    latex = r"=1+1 \textless{}b\textgreater{}a\textless{}/b\textgreater{}\textbar{}\$x\_1\$ \textbackslash{}"
    assert f"\n{latex} & 29.20$^*$ & $-$0.80 & " in as_latex(tables)
    assert r"| =1+1 \<b\>a\</b\>\|\$x\_1\$ \\ | 29.20\* | -0.80 |" in as_markdown(tables)
    rows = {(row["system"], row["metric"]): row for row in csv.DictReader(io.StringIO(as_csv(results)))}
    assert float(rows["'" + awkward, "bleu"]["delta"]) == -0.8
    assert (rows["_sparse", "bleu"]["runs"], rows["日本語", "rules"]["score"]) == ("3", "1200300")
