"""Models as text and as JSON files."""
