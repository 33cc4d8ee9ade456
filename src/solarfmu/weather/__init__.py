"""Weather files, sun and sky, and the temperature of the mains."""
