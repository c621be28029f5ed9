//! abide.
fn main() {}
