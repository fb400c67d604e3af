"""Step 1: from bytes to text, sheets or a decoded map."""
