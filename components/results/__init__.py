"""What several views ask of the library, and the sentences that they derive from its answers."""
