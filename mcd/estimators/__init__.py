"""scikit-learn estimators, a file a family, and the table of methods."""
