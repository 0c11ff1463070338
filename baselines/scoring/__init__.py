"""What scoring has in common on both problems: means, backtests, reports and workers."""
