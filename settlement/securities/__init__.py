"""The issues on deposit."""
