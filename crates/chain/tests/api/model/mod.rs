//! Sends against a model of a chain, with seeded faults.

mod batches;
mod journal;
mod machine;
mod node;
mod scripts;
