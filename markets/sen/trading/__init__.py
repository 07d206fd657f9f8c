"""Offers, and the five mechanisms by which they become deals."""
