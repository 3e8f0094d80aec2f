"""Drills without Qt: their goals, how they are judged, played and checked, and the catalogue."""
