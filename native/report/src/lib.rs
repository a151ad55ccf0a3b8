//! Reports: their model, formats, merging, suppressions and gate.
