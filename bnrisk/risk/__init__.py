"""From exposure to consumed life, a risk index and a place on the matrix."""
