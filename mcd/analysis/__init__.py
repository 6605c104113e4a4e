"""Questions about the user's own data: its samples, its pairs, and what to mind in quoting them."""
