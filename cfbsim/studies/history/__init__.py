"""A historian's export as operating points, for calibration and monitoring."""
