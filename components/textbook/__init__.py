"""The words and sums of `/tree`."""
