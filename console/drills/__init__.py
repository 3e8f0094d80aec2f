"""This package has all of drills that needs no Qt: judging, playing, checking and the catalogue."""
