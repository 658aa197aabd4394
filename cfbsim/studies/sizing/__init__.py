"""Areas from design temperatures."""
