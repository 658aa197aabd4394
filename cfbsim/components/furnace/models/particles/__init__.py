"""The furnace of particles: ash, lime and char by size, a core and a falling wall layer.

Its balances are of flows per second. Those of the char and of the heat have a term for what is
stored, which is nil in a steady state. `model.py` puts the pass together.
"""
