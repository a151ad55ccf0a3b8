//! The `heddle` executable.

fn main() {}
