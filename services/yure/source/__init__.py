"""A fault: its place, distances, moment and patches."""
