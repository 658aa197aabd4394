"""The plumbing that every other folder uses."""
