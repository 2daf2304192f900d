"""The view at `/`: CRR's price against n, beside Adjusted BIL's."""
