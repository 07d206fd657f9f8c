"""The auditor's standing reports."""
