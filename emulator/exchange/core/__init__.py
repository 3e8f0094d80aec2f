"""What every rule stands on: the book, the shared state, the ledger, allocation and the common checks."""
