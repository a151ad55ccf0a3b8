//! Spec files, their join points, and their properties compiled to automata.
