"""The table of fields, the controls made from it, and the way from a link or typed texts to one scenario."""
