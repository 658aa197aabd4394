"""The furnace: a dense bed and the zones above it, joined by rising and falling solids."""
