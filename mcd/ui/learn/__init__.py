"""The paper's method as it is. A folder a page."""
