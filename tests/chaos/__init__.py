"""Mixed jobs through three workers under random faults: `python -m tests.chaos`."""
