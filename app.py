"""Run with `streamlit run app.py`. The pages are in pages/, and all they call is in mcd/."""

import streamlit as st

from mcd.ui.framework import serving


def load() -> None:
    import mcd.ui.shell  # noqa: F401
    from mcd.ui.shared import first_start

    first_start.begin_warm_up()


if __name__ == "__main__":  # Streamlit runs this file for every click
    from mcd.ui.shell import run_app

    run_app()
else:  # and imports it once, to start the server
    app = st.App(__file__, routes=serving.ROUTES, lifespan=serving.at_start(load))
