"""This package has the book of complex orders and quotes, their matching, and the pricing of their legs."""
