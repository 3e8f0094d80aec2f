"""Random mixed days, and an auditor of their event streams.

It follows the rules' text and the public events, not the exchange's code, and is worth having only
while it shares nothing with that code. Where the two differ, the text decides.

    python -m tests.support.day_auditor [COUNT] [--first SEED]
"""
