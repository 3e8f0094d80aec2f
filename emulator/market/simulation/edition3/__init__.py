"""Edition 3's market is edition 2's with these parts added. Without them it gives edition 2's events."""
