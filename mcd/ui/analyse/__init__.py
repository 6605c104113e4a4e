"""From a table to findings. A folder a page, beside what those pages share."""
