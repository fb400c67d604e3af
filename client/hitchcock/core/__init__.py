"""What every kind of problem shares: exact numbers, names, results and packed arrays."""
