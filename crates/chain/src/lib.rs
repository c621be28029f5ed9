//! Ethereum nodes, contracts, simulation and an embedded chain.
