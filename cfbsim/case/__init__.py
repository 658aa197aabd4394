"""What a boiler is: its schema, its graph, and the checks on both."""
