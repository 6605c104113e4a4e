"""Compiled code is announced, kept for the next process, and means what its Python says."""

import os
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import pytest

import mcd
from mcd.cli import main
from mcd.core.runtime import compilation, jit, kernel

ROOT = Path(mcd.__file__).parents[1]
FITS = """
import mcd, mcd.core.runtime.paths as paths
from mcd.core.runtime.compilation import compile_with_notice
compile_with_notice()
paths._WIDE, paths._WIDE_PER_SAMPLE = 4, 0
X = mcd.draw_sample(3, 20, 6).values
for name in ("order_averaged", "cholesky_banding", "covariance_lasso"):
    few = {"n_orders": 3} if name == "order_averaged" else {}
    print(*mcd.make_estimator(name, 0, **few).fit(X).covariance_.ravel())
"""


def uncached():
    """Return a new kernel with no source file, for which Numba has no place in its cache."""
    return jit.kernel(eval("lambda *arguments: 7"))


@pytest.fixture
def first_start(monkeypatch):
    for name in "regress_in_order", "add_product":
        monkeypatch.setattr(kernel, name, uncached())


@pytest.mark.usefixtures("first_start")
def test_compiling_is_announced_once(capsys):
    assert not compilation.kernel_is_loaded()
    for _ in range(2):
        compilation.compile_with_notice()
    assert compilation.kernel_is_loaded()
    assert capsys.readouterr().err == compilation.COMPILING + "\n"


def test_simulate_compiles_before_its_first_fit(monkeypatch, tmp_path):
    had_fits = []
    monkeypatch.setattr(
        "mcd.api.simulation.compile_with_notice",
        lambda: had_fits.append((tmp_path / "journal.jsonl").exists()),
    )
    design = ["--models", "1", "--p", "4", "--replicates", "2", "--methods", "cholesky", "--out"]
    assert main(["simulate", *design, str(tmp_path)]) == 0
    assert had_fits == [False]


@pytest.mark.skipif(os.name != "posix", reason="Windows cannot signal one thread")
@pytest.mark.usefixtures("first_start")
def test_ctrl_c_stops_the_compiler_and_the_next_fit_compiles(monkeypatch):
    finished = []

    def compile_at_length():
        time.sleep(0.2)  # for the caller to start waiting
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        for _ in range(200):
            uncached()(1.0)
        finished.append(True)

    threads, before = (
        threading.enumerate(),
        signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    try:
        with monkeypatch.context() as patch:
            patch.setattr(compilation, "_run_on_one_variable", compile_at_length)
            with pytest.raises(KeyboardInterrupt):
                compilation.compile_kernel()
    finally:
        signal.signal(signal.SIGINT, before)
    assert not finished
    assert set(threading.enumerate()) <= set(threads)  # one left in LLVM would crash Python's exit
    compilation.compile_kernel()
    assert compilation.kernel_is_loaded()


def test_a_kernel_compiles_when_numba_has_lost_a_private_option(monkeypatch):
    monkeypatch.setitem(jit._OPTIONS, "_no_such_option", True)
    assert uncached()(1.0) == 7


def test_an_edit_to_a_helper_has_the_kernel_compiled_again(monkeypatch, tmp_path):
    def found_in_cache(version):
        def double(x):
            return 2 * x

        monkeypatch.setattr(jit, "_VERSION", version)
        compiled = jit.kernel(double)
        assert compiled(2.0) == 4.0
        return bool(compiled.stats.cache_hits)

    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path))
    assert [found_in_cache(version) for version in (1, 1, 2)] == [False, True, False]
    files = Path(jit.__file__).parent.glob("*.py")
    with_helpers = {path.name for path in files if "@helper" in path.read_text(encoding="utf-8")}
    assert with_helpers <= {"kernel.py", *jit._HELPER_FILES}


@pytest.mark.slow
def test_a_second_process_compiles_nothing_and_plain_python_agrees_with_it():
    def run(disable_jit):
        environment = os.environ | {"NUMBA_DISABLE_JIT": disable_jit}
        command = [sys.executable, "-c", FITS]
        done = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, check=True)
        assert b"Compiling" not in done.stderr
        return list(map(float, done.stdout.split()))

    compilation.compile_kernel()
    assert run("1") == pytest.approx(run("0"))
