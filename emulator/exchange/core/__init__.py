"""Every rule stands on this package: the book, the shared state, the ledger, allocation and the common checks."""
