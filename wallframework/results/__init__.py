"""The result, its verdict and warnings; and apart from it, its text, HTML and JSON."""
