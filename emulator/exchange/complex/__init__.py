"""Complex orders and quotes: their book, their matching and their legs' prices."""
