//! Reads a contract from any compiler's or framework's output.
