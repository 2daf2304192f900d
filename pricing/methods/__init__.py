"""The pricing methods, one to a file.

`table` lists them, `record` says what each must provide, and `adapter` provides most of that for a lattice.
"""
