"""Each task's moves, oracle, atoms and templates. Arrays in, arrays out."""
