import io
import subprocess
import sys
import zipfile

import openpyxl

from tests.browser import navigate, settle, visit
from tests.released.test_programs import INTERFACE
from tests.reports.awkward import CLASSES, NAMES, awkward_csv


def send(page, name, content):
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
    page.locator("input[type=file]").first.set_input_files(file)
    page.get_by_text("16 variables").first.wait_for()
    settle(page)


def choose(page, role, name):
    page.get_by_role(role, name=name, exact=True).click()
    settle(page)


def download(page, label):
    if not page.get_by_role("button", name=label).is_visible():
        page.get_by_text("Take it away").click()
    with page.expect_download(timeout=120_000) as started:
        page.get_by_role("button", name=label).click()
    return started.value.path().read_bytes()


def drawn(page, selector):
    return set(page.locator(selector).all_text_contents())


def test_awkward_names_from_upload_to_export_and_back(server, page, tmp_path):
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    visit(page, f"{server.url}/data?source=upload&M=10")
    send(page, "awkward.csv", awkward_csv())
    navigate(page, "Genes")
    choose(page, "radio", "Heatmap")
    assert drawn(page, ".st-key-square-genes .ytick text") == set(NAMES)
    choose(page, "radio", "Network")
    assert drawn(page, ".textpoint text") == set(NAMES)

    page.get_by_role("combobox", name="Find genes").fill("hla-a*")
    choose(page, "option", "HLA-A*02*01")
    page.keyboard.press("Escape")
    choose(page, "radio", "Pairs")
    assert drawn(page, ".xtitle, .ytitle") == {"HLA-A*02*01", "=1+1"}
    assert drawn(page, ".legendtext") == set(CLASSES)
    assert page.get_by_text("correlation of HLA-A*02*01 and =1+1 is").is_visible()
    assert "HLA" not in page.url

    book = openpyxl.load_workbook(io.BytesIO(download(page, "Every table (Excel)")))
    assert list(next(book["Precision"].values))[1:] == NAMES
    (tmp_path / "awkward.csv").write_bytes(awkward_csv())
    (tmp_path / "script.py").write_bytes(download(page, "Script (Python)"))
    assert b"This matches" in subprocess.check_output([sys.executable, tmp_path / "script.py"])
    everything = zipfile.ZipFile(io.BytesIO(download(page, "Everything (zip)")))
    assert set(everything.namelist()) == set(INTERFACE["files"]["explore"]) - {"enrichment.csv"}

    page.set_content(everything.read("report.html").decode())
    assert set(NAMES) <= drawn(page, "td")
    assert page.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True] * 4

    visit(page, f"{server.url}/data?source=upload")  # a new session
    send(page, "analysis.mcd", everything.read("analysis.mcd"))
    navigate(page, "Genes")
    assert drawn(page, ".xtitle, .ytitle") == {"HLA-A*02*01", "=1+1"}
    assert download(page, "Covariance (CSV)") == everything.read("covariance.csv")
    assert all(url.startswith((server.url, "data:", "blob:")) for url in requests)


def test_clicking_a_row_plots_its_pair(server, page):
    visit(page, f"{server.url}/genes?genes_view=pairs&p=6&M=5")
    cells = (f"[data-testid=glide-cell-{column}-2]" for column in (0, 1))
    third_pair = {page.locator(cell).text_content() for cell in cells}
    assert drawn(page, ".xtitle, .ytitle") != third_pair
    page.get_by_test_id("stDataFrame").click(position={"x": 30, "y": 35 * 3 + 18})
    page.wait_for_url("**genes_pair=*")
    settle(page)
    assert drawn(page, ".xtitle, .ytitle") == third_pair
