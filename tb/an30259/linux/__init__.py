"""What `ledverif linux` needs to run the kernel's leds-an30259a driver, and to judge its light."""
