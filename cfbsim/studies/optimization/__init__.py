"""The settings and the blend that cost least, within the limits."""
