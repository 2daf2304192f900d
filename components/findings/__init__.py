"""What views ask of the library, and the sentences derived from the answers."""
