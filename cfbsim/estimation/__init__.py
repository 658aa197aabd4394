"""Priors, least squares, and tests on residuals."""
