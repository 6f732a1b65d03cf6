"""EC57 matching, metrics and confidence intervals."""
