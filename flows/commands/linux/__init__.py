"""`ledverif linux`: the kernel's own driver, in User-Mode Linux, against the chip."""
