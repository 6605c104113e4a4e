"""Delimited text: what surrounds the table, and how its cells are spelled."""

import csv

import numpy as np
import pandas as pd
import pytest

from mcd import DataError
from tests.reading.tables import (
    COUNTS,
    GENES,
    LOGGED,
    SAMPLES,
    assert_holds,
    line,
    read,
    says,
    text,
    under_header,
    written,
)

TSV, CSV = text(LOGGED.T), text(LOGGED.T, sep=",")
HEADER, BODY = CSV.split("\n", 1)

SAME_TABLE = {
    "title": "Table S1. Expression, by group, of 10 genes\n\n" + CSV,
    "title over spaces": "Expression of 10 genes in 2019\n" + text(LOGGED.T, sep=" "),
    "padded title and note": f"Table S1,,,,,,\n,,,,,,\n{CSV},,,,,,\nNote: log2 values,,,,,,\n",
    "instrument's preamble": "Date,2021-03-04\nOperator,Kim\nPlates,3\n\n" + CSV,
    "line of sizes": "10 6\n" + TSV,
    "comments": "# made by hand\n" + TSV.replace("\nMYC", "\n# batch 3\nMYC"),
    "source line": CSV + "\nSource: our lab, 2020\n",
    "stamp": TSV + "Generated 2020-01-01\n",
    "code fence": f"```csv\n{CSV}```\n",
    "empty rows": TSV.replace("\n", "\n\n"),
    "commented header": "#" + TSV,
    "row of units": under_header(TSV, line("", *"------")),
    "separator line": "sep=;\n" + text(LOGGED.T, sep=";"),
    "trailing separators": CSV.replace("\n", ",\n"),
    "trailing separators under the header": HEADER + "\n" + BODY.replace("\n", ",\n"),
    "spaces after commas": CSV.replace(",", ", "),
    "aligned columns": LOGGED.to_string(),
    "R's short header": LOGGED.T.to_csv(sep=" ", index_label=False, quoting=csv.QUOTE_NONNUMERIC),
    "R's write.csv2": LOGGED.T.to_csv(sep=";", decimal=",", quoting=csv.QUOTE_NONNUMERIC),
    "quoted decimal commas": text(LOGGED.T, sep=",", decimal=","),
    "single quotes": text(LOGGED.T, sep=",", quoting=csv.QUOTE_ALL, quotechar="'"),
    "whole lines quoted": "".join(f'"{row}"\n' for row in CSV.splitlines()),
}


@pytest.mark.parametrize("content", SAME_TABLE.values(), ids=SAME_TABLE)
def test_the_table_is_found(content):
    table = read(content)
    assert_holds(table, LOGGED)
    assert table.doubts == []


def test_numpy_savetxt_header():
    content = written(lambda file: np.savetxt(file, LOGGED, header=" ".join(GENES)))
    assert_holds(read(content), LOGGED.set_axis([f"row {i}" for i in range(1, 7)]))


@pytest.mark.parametrize(
    "spelling", ["", "NA", "n/a", "NaN", "NULL", "None", ".", "?", "-", "#N/A", "#DIV/0!", "<NA>"]
)
def test_usual_spellings_of_missing(spelling):
    gappy = LOGGED.mask(LOGGED > 10)
    table = read(text(gappy.T, na_rep=spelling))
    assert_holds(table, gappy)
    assert says(table.notes, f"Read {gappy.isna().sum().sum()} cells as missing")


@pytest.mark.parametrize("spelling", ["<LOD", "-999"])
def test_other_spellings_of_missing_are_queried_and_can_be_given(spelling):
    gappy = LOGGED.mask(LOGGED > 10)
    content = text(gappy.T, na_rep=spelling)
    if spelling == "-999":
        assert says(read(content).doubts, "-999")
    else:
        with pytest.raises(DataError, match=r"'<LOD'.*spellings of missing"):
            read(content)
    assert_holds(read(content, na_values=[spelling]), gappy)


@pytest.mark.parametrize("cell", ["oops", "1+2j", "5%", "1.2.3"])
def test_a_bad_cell_is_named_with_its_variable_and_line(cell):
    frame = LOGGED.astype(object)
    frame.loc["ko_1", "MYC"] = cell
    with pytest.raises(DataError, match=r"Variable 'MYC' has .* sample 'ko_1' \(line 4\)") as error:
        read(text(frame.T))
    assert error.value.columns == ["gene", *SAMPLES]
    assert cell in error.value.preview.to_numpy()


def test_an_ambiguous_comma_is_queried_and_can_be_settled():
    content = "sample\ta\tb\ns1\t1,234\t2,500\ns2\t3,100\t4,750\n"
    assert says(read(content).doubts, "'1,234' means 1.234 or 1234")
    assert read(content, decimal=",").values.iloc[0, 0] == 1.234
    assert read(content, decimal=".").values.iloc[0, 0] == 1234
    assert read(content, decimal=".").doubts == []


def test_three_decimals_in_a_csv_are_no_cause_for_doubt():
    assert read(text(LOGGED.T, sep=",", float_format="%.3f")).doubts == []


@pytest.mark.parametrize(("grouping", "mark"), [(",", "."), (".", ","), (" ", ","), ("'", ".")])
def test_grouped_digits(grouping, mark):
    large = COUNTS * 100 + 0.5
    spelled = large.map(lambda v: f"{v:,}".translate(str.maketrans(",.", grouping + mark)))
    assert_holds(read(text(spelled.T)), large)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
@pytest.mark.parametrize("word", ["Gabès", "é", "£", "°C", "µg", "Größe ±", "€ "])
@pytest.mark.parametrize("genes", [2, 10])
def test_unicode_and_western_text_are_read_unasked(encoding, word, genes):
    frame = LOGGED.set_axis([f"{word}{i}" for i in range(6)]).iloc[:, :genes]
    table = read(text(frame, "sample").encode(encoding))
    assert_holds(table, frame)
    assert (table.doubts, says(table.notes, "not UTF-8")) == ([], encoding == "cp1252")


@pytest.mark.parametrize(
    ("encoding", "word"),
    [
        ("cp1250", "Łódź"),
        ("cp1251", "Образец"),
        ("shift_jis", "サンプル"),
        ("gb18030", "样本"),
        ("mac_roman", "Gabès"),
        ("utf-16-le", "S"),
    ],
)
def test_a_rarer_encoding_is_asked_for(encoding, word):
    frame = LOGGED.set_axis([f"{word}{i}" for i in range(6)])
    content = text(frame, "sample").encode(encoding)
    try:
        said = read(content).doubts
    except DataError as error:
        said = [str(error)]
    assert says(said, "encoding")
    assert_holds(read(content, encoding=encoding), frame)


def test_separator_and_first_line_can_be_given():
    assert_holds(read(text(LOGGED.T, sep=":"), separator=":"), LOGGED)
    table = read(text(COUNTS.T) + "\n" + TSV, first_line=13)
    assert_holds(table, LOGGED)
    assert (table.first_line, table.separator) == (13, "\t")


def test_the_preview_shows_the_table_under_a_long_preamble():
    preview = read("# remark\n" * 50 + TSV).preview
    assert preview.loc[51].tolist() == ["gene", *SAMPLES]


@pytest.mark.parametrize(
    ("content", "doubt"),
    [
        (TSV + text(COUNTS.T[::-1]), "header comes again on line 12"),
        (TSV.replace("\nMYC", "\n#MYC"), "Line 4 starts like a comment"),
        (TSV[:-12], "shorter than the table"),
        (TSV.replace("SEPT2", "2-Sep"), "look like dates"),
        (LOGGED.stack().droplevel(1).rename_axis("sample").rename("value").to_csv(), "is long"),
    ],
)
def test_likely_mistakes_are_pointed_out(content, doubt):
    assert says(read(content).doubts, doubt)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        (HEADER, "No numbers"),
        (CSV[:-12], "Line 11 .* cells where the table has 7"),
        (CSV.replace("\nMYC", "\nMYC,1.5"), "Line 4 .* 8 cells"),
        (bytes(range(128)), "neither text"),
        ("<!DOCTYPE html><p>Not found", "web page"),
        ("6 2 1\n# a b\n0 0 0 1 1 1\n", "CLS file"),
    ],
)
def test_refusals_name_the_cause(content, cause):
    with pytest.raises(DataError, match=cause):
        read(content)


@pytest.mark.parametrize(
    "option",
    [
        {"samples_in": "up"},
        {"decimal": ";"},
        {"header": "yes"},
        {"first_line": 0},
        {"first_line": 99},
        {"separator": "ab"},
        {"encoding": "klingon"},
        {"id_column": "absent"},
        {"annotations": ["absent"]},
        {"classes": "absent"},
    ],
    ids=str,
)
def test_bad_options(option):
    with pytest.raises(DataError):
        read(TSV, **option)


def test_one_and_two_variables():
    assert read("x\n1.5\n2.5\n3\n").values.to_dict("list") == {"x": [1.5, 2.5, 3]}
    pairs = pd.DataFrame({"x": [1, 2, 3, 4, 5, 6], "y": [2, 1, 2, 1, 3, 3]})
    assert read(pairs.to_csv(index=False)).values.to_dict("list") == pairs.to_dict("list")
