"""This package holds the guided tour: its stops, the market at each, its bar and its spotlight."""
