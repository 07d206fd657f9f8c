"""The HTTP API, generated from the registries of actions and lists."""
