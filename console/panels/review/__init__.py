"""This package holds the panels of the Review workspace."""
