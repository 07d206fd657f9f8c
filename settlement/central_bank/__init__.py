"""The central bank's own operations."""
