"""Tune tries other risk parameters on a stored session, and recommends limits. It uses no Qt."""
