//! The abide command line, and the framework for building your own.
