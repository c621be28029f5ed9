//! abide.
