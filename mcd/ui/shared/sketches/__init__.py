"""Figures that the reader can touch, drawn in the browser with no trip to the server.

Each kind is one function in assets/KIND.js, and `contents.py` makes what it is given. They need
neither Streamlit nor Plotly, so the downloaded talk runs the same code.
"""
