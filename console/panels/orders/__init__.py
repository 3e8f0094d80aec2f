"""These panels handle orders and trades: the tickets, the blotter and the Inbox."""
