//! Ethereum contract interfaces, their documentation, and the ABI codec.
