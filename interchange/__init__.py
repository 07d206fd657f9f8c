"""Other ways in and out than the portal's forms and JSON: ISO 20022 messages, and spreadsheets."""
