"""Bitstreams for FPGA boards, and simulations of the board tops. docs/fpga.md is the guide."""
