"""Random streams and draws, vectorised over blocks of particles."""
