//! Ethereum nodes, contracts, simulation and an embedded chain.

mod transport;

pub use transport::{RpcError, Transport, TransportError};
