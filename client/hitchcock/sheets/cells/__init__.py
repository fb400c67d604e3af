"""Step 2: from text and sheets to cells and their numbers."""
