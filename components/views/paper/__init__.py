"""The view at `/paper`: the paper's tables, computed again."""
