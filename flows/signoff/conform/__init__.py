"""The datasheet judge, scored on mutants. `campaign.py` is the way in."""
