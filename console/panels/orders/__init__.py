"""Orders and trades: tickets, the blotter and the Inbox."""
