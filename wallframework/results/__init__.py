"""The result of a run: its numbers, its methods, and its text, HTML and JSON."""
