"""A member's own tools run beside the exchange and send it ordinary commands."""
