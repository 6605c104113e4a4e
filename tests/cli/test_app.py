"""`mcd app` and the user's own Streamlit configuration."""

import json
import os
import subprocess
import sys

OPTIONS = "server.maxUploadSize client.toolbarMode runner.postScriptGC theme.dark.primaryColor"
# Stops where the server would start.
SHOW = f"""
import json, streamlit as st, streamlit.web.bootstrap as bootstrap, mcd.cli
options = "{OPTIONS} client.showErrorDetails server.address".split()
bootstrap.run_asgi_app = lambda *_: print(json.dumps([st.get_option(name) for name in options]))
mcd.cli.main(["app", "--server.headless=true", "--address", "127.0.0.1"])
"""


def test_the_users_files_outrank_ours_and_flags_and_the_environment_outrank_both(tmp_path):
    texts = {
        "home": 'server.maxUploadSize = 7\nserver.address = "::1"\ntheme.primaryColor = "red"',
        "here": 'server.maxUploadSize = 9\nclient.toolbarMode = "auto"\nrunner.postScriptGC = true',
    }
    for folder, text in texts.items():
        (tmp_path / folder / ".streamlit").mkdir(parents=True)
        (tmp_path / folder / ".streamlit/config.toml").write_text(text)
    home = dict.fromkeys(("HOME", "USERPROFILE"), str(tmp_path / "home"))
    env = {**os.environ, **home, "STREAMLIT_CLIENT_TOOLBAR_MODE": "minimal"}
    printed = subprocess.check_output([sys.executable, "-c", SHOW], cwd=tmp_path / "here", env=env)
    assert json.loads(printed) == [9, "minimal", True, "red", "none", "127.0.0.1"]
