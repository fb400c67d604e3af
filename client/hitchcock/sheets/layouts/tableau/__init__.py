"""A matrix of costs: its frame, header and labels, and the outline that follows from them."""
