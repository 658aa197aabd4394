"""The heat-balance diagram: a sheet that is laid out once, and lettered from any result."""
