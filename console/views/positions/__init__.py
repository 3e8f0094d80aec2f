"""These modules value what the user holds, and give its P&L and Greeks."""
