"""This package holds the parts from which panels are built."""
