"""The append-only trail of actions, refusals and sign-ins."""
