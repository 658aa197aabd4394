"""From a nameplate to a plausible boiler, by rules."""
