"""The one door: every change is a named action."""
