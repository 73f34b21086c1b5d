"""The Verilog sources, as a package so that they ship with the rest."""
