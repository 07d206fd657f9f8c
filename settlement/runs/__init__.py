"""The progress of the batches that workers run."""
