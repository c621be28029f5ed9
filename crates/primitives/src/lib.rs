//! Bytes, text, numbers, units, hashes and addresses for Ethereum.
