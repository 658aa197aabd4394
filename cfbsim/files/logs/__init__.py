"""Tags over time: from the tables of an export to one row for each moment."""
