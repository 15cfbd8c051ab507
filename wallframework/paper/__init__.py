"""The results of arXiv:2511.22711, computed afresh."""
