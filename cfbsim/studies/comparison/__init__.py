"""Two cases or two field tests side by side, and what makes the difference."""
