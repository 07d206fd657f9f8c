"""Own and client securities accounts."""
