"""The rules in our own words, read from the manual, and how to spot a rule's number in a sentence."""
