"""Speed beside the peers: the program behind docs/speed.md."""
