//! Ethereum keys, transactions and signers.
