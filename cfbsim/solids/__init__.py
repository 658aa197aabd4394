"""Particles in a fluidized bed and its loop, as pure functions."""
