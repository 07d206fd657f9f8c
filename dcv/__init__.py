"""What every app shares: settings, the command, actions, four eyes, audit, money and the portal's frame."""
