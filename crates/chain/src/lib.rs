//! Ethereum nodes, contracts, simulation and an embedded chain.

mod embedded;
mod execution;
mod transport;

pub use embedded::{Embedded, EmbeddedError};
pub use transport::{RpcError, Transport, TransportError};
