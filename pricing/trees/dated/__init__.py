"""What differs in Adjusted BIL when barriers are watched on dates. CRR trees need nothing from here."""
