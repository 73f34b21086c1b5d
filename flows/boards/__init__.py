"""The FPGA boards, and a chip on each."""
