"""A member's own tools. They run beside the exchange and send it ordinary commands."""
