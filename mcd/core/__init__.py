"""The mathematics: arrays in, results out. Data are centred, with samples in rows.

The files here are Kang and Deng's paper. Read them in this order:

1. cholesky      one order's regressions, and its L D L' (section 2)
2. ensemble      the average over orders (section 3)
3. admm          the nearest sparse, positive definite matrix (Algorithm 1)
4. penalty_path  the choice of λ by BIC, which `tuning` records
5. losses        the measures of error (section 5)
"""
