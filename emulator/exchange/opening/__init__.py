"""This package opens a class: it starts the rotation, finds its prices, and reports the imbalances that stop it."""
