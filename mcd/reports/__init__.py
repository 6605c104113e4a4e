"""Results in; a summary, a report, figures and files out."""
