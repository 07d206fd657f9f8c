"""Entities, their people, their accounts and the notices they are sent."""
