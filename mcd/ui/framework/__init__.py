"""Streamlit made fit for use. Nothing here knows of covariance."""
