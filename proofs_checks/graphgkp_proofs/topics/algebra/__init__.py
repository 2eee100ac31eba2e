"""Claims on operators, Pauli words, codes and their lattices."""
