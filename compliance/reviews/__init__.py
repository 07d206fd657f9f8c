"""An auditor's review of a period, with its findings and its sign-off."""
