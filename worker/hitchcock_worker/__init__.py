"""What a fleet runs: the solver, and the Celery worker around it."""
