"""The most likely true state of one operating point, from redundant readings."""
