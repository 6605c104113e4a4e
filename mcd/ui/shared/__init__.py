"""The visitor's data, settings and fits, and the controls that several pages show."""
