"""A visitor's journeys with a table of their own."""

import io
import os
import re
import tomllib

import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

from mcd.data.preparation import MAX_ANALYSED
from mcd.pipeline.choices import CHOICES
from mcd.reading import UnreadTable, limits
from mcd.ui.framework import cache
from mcd.ui.shared.study import File, read_upload
from tests.browser import ROOT, serve, settle, visit
from tests.pages import click, open_page, rerun, words
from tests.reading import layouts
from tests.reading.formats import FORMATS
from tests.reading.tables import CLASSES, GENES, LOGGED, SAMPLES, text, with_columns, zipped
from tests.ui.analyse.steps import choose, drop, dropped, go_to

TSV = text(LOGGED.T)


def uploaded(content, name="genes.tsv"):
    return dropped(content, name, "data")


def analysed(app):
    return app.session_state["last_data"]


def test_an_upload_is_read_shown_and_kept_across_pages_until_it_is_forgotten():
    app = uploaded(TSV)
    pd.testing.assert_frame_equal(analysed(app).values, LOGGED)
    assert "Samples are taken to be in columns" in words(app)
    assert "With 6 samples" in words(app)
    assert "genes.tsv · 6 samples · 10 variables" in words(go_to(app, "orders"))
    assert "genes.tsv" not in words(open_page("data", source="upload")), "another visitor"
    assert "genes.tsv" in words(go_to(app, "data"))
    assert "genes.tsv" not in words(click(app, "Forget it all"))
    assert not any(
        str(getattr(result, "title", "")) == "genes.tsv" for result in cache._results.values()
    )


@pytest.mark.parametrize("name", ["Excel", "Parquet"])
def test_formats(name):
    content, values, _ = FORMATS[name]
    np.testing.assert_array_equal(analysed(uploaded(content)).values, values)


def test_the_three_files_of_10x_are_one_table():
    stream, values = io.BytesIO(), np.random.default_rng(0).poisson(20, (10, 6))
    scipy.io.mmwrite(stream, scipy.sparse.coo_array(values))
    parts = {
        "matrix.mtx": stream.getvalue(),
        "features.tsv": "\n".join(GENES).encode(),
        "barcodes.tsv": "\n".join(SAMPLES).encode(),
    }
    files = [(name, content, "text/plain") for name, content in parts.items()]
    app = rerun(open_page("data", source="upload").file_uploader[0].set_value(files))
    assert analysed(app).values.index.tolist() == SAMPLES


def test_pasted_cells():
    app = open_page("data", source="upload")
    app.text_area(key="pasted").set_value(text(LOGGED, ""))
    pd.testing.assert_frame_equal(analysed(click(app, "Use these cells")).values, LOGGED)


def test_guesses_can_be_overridden_and_restored():
    app = uploaded(text(with_columns(LOGGED.T, alias=[gene.lower() for gene in GENES])))
    assert analysed(choose(app, "Id column", "alias")).names[0] == "tp53"
    assert "ko_3" not in analysed(choose(app, "Annotations", ["gene", "ko_3"])).values.index
    assert analysed(choose(app, "Samples are in", "rows")).names == SAMPLES
    assert analysed(click(app, "Go back to the guesses")).names == GENES


def test_a_doubt_is_a_warning_until_the_guess_is_confirmed():
    app = uploaded(LOGGED.to_csv(header=False, index=False))
    assert "Cannot tell whether samples" in words(app)
    assert "Cannot tell" not in words(click(app, "These guesses are right"))
    np.testing.assert_array_equal(analysed(app).values, LOGGED)


def test_a_new_file_starts_without_the_last_one_s_choices():
    app = choose(choose(uploaded(TSV), "Samples are in", "rows"), "Transform", "log2")
    pd.testing.assert_frame_equal(analysed(drop(app, TSV, "again.tsv")).values, LOGGED)


@pytest.mark.parametrize(
    ("name", "box", "content"),
    [
        (
            "sheet.csv",
            "Sample sheet",
            text(pd.Series(CLASSES, SAMPLES, name="group")[::-1], "sample"),
        ),
        ("study.cls", "expression table", "6 2 1\n# a b\n0 0 0 1 1 1\n"),
    ],
)
def test_classes_from_a_second_file(name, box, content):
    app = drop(uploaded(TSV), content, name, box)
    assert analysed(app).classes.tolist() == CLASSES
    assert analysed(click(app, name)).classes is None


def test_a_file_that_failed_can_be_mended_in_place():
    app = drop(uploaded(TSV), text(LOGGED.mask(LOGGED > 11.5).T, na_rep="<LOD"), "lod.tsv")
    assert app.error
    assert not choose(app, "Also missing", ["<LOD"]).error
    assert analysed(go_to(app, "orders")).title == "lod.tsv"


def test_a_word_for_missing_is_accepted_in_one_click():
    app = uploaded(TSV.replace(str(LOGGED.iloc[0, 0]), "BDL", 1))
    assert not click(app, "Read ").error
    assert analysed(app).values.shape == LOGGED.shape


def test_the_lessons_take_100_genes_of_a_wide_table_and_the_app_has_its_limit():
    wide = pd.DataFrame(np.random.default_rng(0).normal(size=(6, MAX_ANALYSED + 1)), SAMPLES)
    app = uploaded(text(wide.add_prefix("gene").T))
    assert len(analysed(app).names) == 100
    assert len(analysed(choose(app, "How many", 20)).names) == 20
    assert f"up to {MAX_ANALYSED:,} genes" in choose(app, "Keep", "all").error[0].value
    assert len(analysed(app).names) == 20


def test_a_pasted_gene_list():
    app = choose(uploaded(TSV), "Your list", "myc, sept2\nNOPE")
    assert analysed(app).names == ["MYC", "SEPT2"]
    assert "'NOPE'" in words(app)


def test_an_upload_over_the_server_s_memory_is_refused_with_the_way_to_raise_it(monkeypatch):
    monkeypatch.setenv("MCD_UPLOAD_MEMORY", "0.001")
    app = uploaded("a,b,c\n" + "1.5,2.5,3.5\n" * 2000)
    assert "2,001 rows × 3 columns" in app.error[0].value
    assert "MEMORY=1" in app.error[0].value
    assert not any(button.label.startswith("Allow") for button in app.button)


def test_a_sparse_upload_that_is_too_large_to_analyse_is_refused(monkeypatch):
    monkeypatch.setenv("MCD_UPLOAD_MEMORY", "0.03")
    parts = {
        "matrix.mtx": "%%MatrixMarket matrix coordinate integer general\n1000 1000 1\n1 1 5\n",
        "features.tsv": "\n".join(f"G{number}" for number in range(1000)),
        "barcodes.tsv": "\n".join(f"c{number}" for number in range(1000)),
    }
    with pytest.raises(UnreadTable, match=r"1,000 variables. Analysing it.*MEMORY=1"):
        read_upload(File("cells.zip", zipped(parts)))


def test_the_server_s_size_limit_is_the_reader_s():
    config = tomllib.loads((ROOT / ".streamlit" / "config.toml").read_text())
    assert config["server"]["maxUploadSize"] * limits.MEGABYTE == limits.MAX_FILE_BYTES


def upload_in_browser(page, url, content, name="genes.tsv"):
    visit(page, f"{url}/data?source=upload")
    file = {"name": name, "mimeType": "text/plain", "buffer": content.encode()}
    page.locator("input[type=file]").first.set_input_files(file)
    page.get_by_text("Understood as").first.wait_for(timeout=120_000)
    settle(page)


@pytest.mark.skipif(not hasattr(os, "O_TMPFILE"), reason="needs Linux's /proc")
def test_a_large_upload_is_not_written_to_disk(page):
    def bytes_written(process):
        with open(f"/proc/{process.pid}/io") as counts:
            return int(dict(line.split(": ") for line in counts)["wchar"])

    values = np.random.default_rng(0).normal(size=(30_000, 6))
    content = text(pd.DataFrame(values, columns=SAMPLES).rename("gene{}".format))
    with serve() as server:
        upload_in_browser(page, server.url, TSV)  # lets the first run write its compiled code
        before = bytes_written(server)
        upload_in_browser(page, server.url, content)
        assert "of 30,000" in page.locator("[data-testid=stMain]").inner_text()
        assert bytes_written(server) - before < len(content) / 10


@pytest.mark.slow
def test_the_server_keeps_no_copy_of_a_forgotten_upload(server, page):
    def bytes_held():
        metrics = page.request.get(f"{server.url}/_stcore/metrics").text()
        return sum(map(int, re.findall(r"UploadedFileManager.*\} (\d+)", metrics)))

    before = bytes_held()
    upload_in_browser(page, server.url, TSV)
    page.get_by_role("button", name="Forget my upload").click()
    page.get_by_role("button", name="Forget it all").click()
    settle(page)
    assert bytes_held() <= before


def test_a_column_can_be_set_aside():
    app = choose(uploaded(TSV), CHOICES["set_aside"].label, [SAMPLES[0]])
    assert analysed(app).values.index.tolist() == SAMPLES[1:]


def test_another_quantity_or_table_is_one_choice_away():
    app = uploaded(layouts.in_blocks(LOGGED))
    np.testing.assert_array_equal(analysed(app).values, LOGGED)
    np.testing.assert_array_equal(analysed(choose(app, "Quantity", "TPM")).values, LOGGED / 7)
    app = choose(uploaded(layouts.in_sections(LOGGED)), "Section", "Scaled")
    np.testing.assert_array_equal(analysed(app).values, LOGGED / 7)


def test_a_doubt_is_answered_in_one_click():
    app = uploaded(TSV.replace(str(LOGGED.iloc[0, 0]), "-999", 1))
    assert analysed(app).values.min(axis=None) > 0
    app = rerun(next(b for b in app.button if b.label.startswith("Keep")).click())
    # It is a value now, though too gross to estimate from.
    assert any("leaves out 1 gross value" in caution for caution in analysed(app).cautions)
    assert not any("-999" in caution for caution in analysed(app).cautions)


def test_a_long_table_is_pivoted_by_the_chosen_columns():
    app = choose(uploaded(layouts.long(LOGGED)), "Keys of a long table", ["gene"])
    app = choose(app, "Keys of a long table", ["gene", "sample"])
    np.testing.assert_array_equal(analysed(app).values, LOGGED.T)


def test_the_filters_for_counts_come_and_go_with_their_transform():
    counts = pd.DataFrame(np.random.default_rng(0).poisson(50, (60, 8)) * (np.arange(8) > 0))
    app = uploaded(text(counts.rename("gene{}".format).rename(columns="s{}".format)))
    assert len(analysed(app).values) == 7
    assert len(analysed(choose(app, "Transform", "log2")).values) == 8
