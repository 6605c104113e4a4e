"""Something to read and touch while the kernel compiles."""

import threading

import streamlit as st
from threadpoolctl import threadpool_limits

from mcd.core.runtime.compilation import compile_kernel, kernel_is_loaded
from mcd.lesson import blocks, sketches
from mcd.ui.framework.drawing import draw

# Reading the compiled kernel from the disk takes less than this.
_SECONDS_UNANNOUNCED = 1.0


def begin_warm_up() -> threading.Thread:
    (loading := threading.Thread(target=_warm_up, daemon=True)).start()
    return loading


def _warm_up() -> None:
    # Fits run on their own threads, and the matrices are too small to gain from BLAS's.
    threadpool_limits(1, user_api="blas")
    compile_kernel()


def wait_for_kernel() -> None:
    slot = st.empty()
    if kernel_is_loaded():
        return
    loading = begin_warm_up()
    loading.join(_SECONDS_UNANNOUNCED)
    if loading.is_alive():
        with slot.container():
            st.title("A covariance is the shape of a cloud")
            st.markdown(
                "Drag a point, and watch the ellipse and the matrix follow. With a hundred "
                "variables there are 4,950 such clouds, and few samples to draw them from: this "
                "app is about telling the real tilts from chance."
            )
            draw([blocks.sketch(sketches.cloud())], "while-compiling")
            st.caption(
                "Meanwhile the lasso is being compiled for this computer. That happens once and "
                "takes some seconds; the page then opens by itself."
            )
        loading.join()
        slot.empty()
