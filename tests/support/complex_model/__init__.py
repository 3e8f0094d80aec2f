"""A naive model of the complex book and its legs, written from the rules' text without sight of the exchange's code.

`python -m tests.support.complex_model [COUNT] [--first SEED]` compares the two on random books.
"""
