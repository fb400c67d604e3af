"""Solving the problems whose sources ship straight to destinations."""
