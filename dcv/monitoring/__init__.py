"""What those who run the depository need: probes, metrics, logs and rate limits."""
