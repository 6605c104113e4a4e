"""Groups of variables that rise and fall together: finding them, and saying what they are."""
