"""The bench and tests of the TB62718AF, alone and as a panel."""
