"""`python -m hitchcock.cli`, for where the `hitchcock` script is not on the path."""

from hitchcock.cli import main

main()
