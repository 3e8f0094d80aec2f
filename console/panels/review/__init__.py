"""The panels of the Review workspace."""
