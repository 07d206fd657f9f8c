"""The participants: admission, paying agents and withdrawal."""
