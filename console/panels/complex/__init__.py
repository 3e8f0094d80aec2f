"""Complex orders and quotes (Rule 722)."""
