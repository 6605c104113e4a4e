"""The Learn route's words, figures, exercises and talk, without Streamlit.

The app's pages and the one-file lesson both draw what is defined here.
"""

TITLE = "Sparse covariance without an order"
CITATION = (
    "X. Kang and X. Deng (2021). On variable ordination of Cholesky-based estimation for a sparse "
    "covariance matrix. Canadian Journal of Statistics."
)
