"""`ledverif signoff`. Its parts are in `ledverif.flows.signoff`."""
