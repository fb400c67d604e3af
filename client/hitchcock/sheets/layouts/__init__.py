"""Step 3: from cells to tables of costs and quantities."""
