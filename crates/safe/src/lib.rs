//! A Safe's transactions: hashes, signatures, batches and the Transaction Service.
