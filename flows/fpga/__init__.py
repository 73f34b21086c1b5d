"""FPGA bring-up."""
