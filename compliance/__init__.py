"""What an auditor, a holder and the public are shown: proof, statements, certificates, fees and statistics."""
