"""Views hold what the screens show. They are folded from events without Qt, alike in live play and in replay."""
