import os
import subprocess
import sys

import pytest

from mcd.core.runtime.forking import CAN_FORK
from tests.api.study import counts

pytestmark = [pytest.mark.slow, pytest.mark.skipif(not CAN_FORK, reason="only Linux forks")]
PROGRAM = """
import os
from mcd.core.runtime.forking import in_background

here = os.getpid()
with in_background(os.getpid) as result:
    assert result() != here
with in_background(lambda: "again" if os.getpid() == here else os._exit(1)) as result:
    assert result() == "again"
with in_background(lambda: 1 / 0) as result:
    result()
"""


def test_work_that_fails_in_the_background_is_done_again_in_front():
    done = subprocess.run([sys.executable, "-c", PROGRAM], capture_output=True, text=True)
    assert done.stderr.count("Traceback") == 1
    assert "ZeroDivisionError" in done.stderr


def test_two_processes_write_what_one_does(tmp_path):
    for seed in range(2):
        counts(seed).to_csv(tmp_path / f"{seed}.csv")
    for jobs in "12":
        flags = ["--replicate", "1.csv", "--no-estimate", "--jobs", jobs, "--out", jobs]
        subprocess.check_call(
            [sys.executable, "-m", "mcd", "analyse", "0.csv", *flags], cwd=tmp_path
        )
    assert sorted(os.listdir(tmp_path / "1")) == sorted(os.listdir(tmp_path / "2"))
    for path in (tmp_path / "1").glob("[!.]*"):
        if path.suffix != ".xlsx":  # which holds the time
            assert path.read_bytes() == (tmp_path / "2" / path.name).read_bytes(), path.name
