"""How the study was made: its classes, subjects, times and batches."""
