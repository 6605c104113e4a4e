"""The manual's proxy, in a real nginx."""

import os
import re
import shutil
import signal
import socket
import subprocess
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

import mcd
from tests.browser import ROOT, free_port, navigate, serve, settle, visit

NGINX = shutil.which("nginx", path=f"{os.environ['PATH']}{os.pathsep}/usr/sbin")
AROUND = """
daemon off; master_process off; pid nginx.pid; events {}
http {
    access_log off;
    client_body_temp_path a; proxy_temp_path b; fastcgi_temp_path c;
    uwsgi_temp_path d; scgi_temp_path e;
    server { listen 127.0.0.1:%d; %s }
}
"""


@pytest.fixture
def proxy(tmp_path):
    if NGINX is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("nginx is not installed")
    manual = (ROOT / "docs/deployment.md").read_text(encoding="utf-8")
    block = re.search(r"```nginx\n(.*?)```", manual, re.DOTALL)[1]
    (tmp_path / "covariance.users").write_text("student:{PLAIN}test\n")
    with serve(path="/covariance") as app:
        block = block.replace("/etc/nginx/", "").replace(":8501", f":{urlsplit(app.url).port}")
        port = free_port()
        (tmp_path / "nginx.conf").write_text(AROUND % (port, block))
        command = [NGINX, "-p", tmp_path, "-c", "nginx.conf", "-e", "stderr"]
        with subprocess.Popen(command) as nginx:
            try:
                while nginx.poll() is None and not _listens(port):
                    pass
                yield f"http://127.0.0.1:{port}/covariance"
            finally:
                nginx.terminate()


def _listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def test_behind_the_proxy_a_table_goes_up_and_findings_come_down(browser, proxy):
    with browser.new_context() as stranger:
        assert stranger.request.get(f"{proxy}/").status == 401
    with browser.new_context(http_credentials={"username": "student", "password": "test"}) as known:
        page = known.new_page()
        visit(page, f"{proxy}/data?source=upload")
        table = mcd.load_srbct().values.to_csv().encode()
        assert len(table) > 2**20, "nginx's own limit"
        file = {"name": "tumours.csv", "mimeType": "text/csv", "buffer": table}
        page.locator("input[type=file]").first.set_input_files(file)
        page.get_by_text("The lessons take 83 samples").wait_for(timeout=120_000)
        navigate(page, "Genes")
        page.reload()
        settle(page)
        assert page.url.startswith(f"{proxy}/genes")
        expect(page.get_by_text("tumours.csv").first).to_be_visible()
        expect(page.locator(".chart .main-svg, .tile canvas").first).to_be_visible()
        with page.expect_download(timeout=120_000) as download:
            page.get_by_role("button", name="Our estimate (CSV)").click()
        assert len(download.value.path().read_text(encoding="utf-8-sig").splitlines()) == 1 + 100


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="Windows cannot send this signal")
def test_ctrl_c_stops_the_server_even_while_it_compiles(tmp_path):
    with serve(env={"NUMBA_CACHE_DIR": str(tmp_path)}) as server:
        server.send_signal(signal.SIGINT)
        assert server.wait(60) >= 0, "it crashed"
