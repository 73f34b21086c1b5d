"""Mutation: seeded faults in the RTL, and which of them the suite catches. `campaign.py` is the way in."""
