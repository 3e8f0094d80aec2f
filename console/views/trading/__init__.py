"""The user's trading: orders, the Inbox, quoting obligations and risk meters."""
