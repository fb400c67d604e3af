"""Sources that ship straight to destinations."""
