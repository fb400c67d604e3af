"""From any table to named columns: the vocabulary, the schemas and the matcher."""
