"""The type of Streamlit's containers."""

from typing import Any as Container

__all__ = ["Container"]
