"""The pricing methods, one to a file. `table` lists them, and `record` says what each must provide."""
