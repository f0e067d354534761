"""What all paid samplers share: receipts, waiting, and saving whatever arrives."""
