"""From bytes to text, tables, times and TOML. Nothing here knows a boiler."""
