"""Efficiency from measurements, with no model of the boiler."""
