"""Comparison of traces, timing-rule checks and coverage."""
