"""The Complex panel handles complex orders and quotes (Rule 722)."""
