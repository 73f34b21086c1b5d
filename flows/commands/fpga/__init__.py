"""`ledverif fpga`. The work is done in `ledverif.flows.boards`."""
