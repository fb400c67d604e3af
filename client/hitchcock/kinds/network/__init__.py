"""Places and lanes, where goods may pass through any place."""
