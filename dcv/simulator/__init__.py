"""Runs scenario files through the real actions, in a scratch database."""
