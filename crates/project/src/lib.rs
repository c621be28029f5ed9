//! Which contract is where: `abide.toml` and remembered deployments.
//!
//! | To | Use |
//! | --- | --- |
//! | read `abide.toml` | [`Project::open`] |
//! | list the contracts on one chain, and load them when needed | [`Project::known_contracts`] |
//! | read or add to the addresses that `abide deploy` remembers | [`Project::deployments`] |
//! | describe a contract by its address | `Lookup::describe`, under the feature `lookup` |
//! | write a first `abide.toml` for a Foundry or Hardhat project | [`Import::scan`] |
//!
//! Nothing here reads the environment: a caller supplies the variables that `abide.toml` uses.

mod config;
mod deployments;
mod error;
mod headers;
mod import;
mod known;
mod located;
#[cfg(feature = "lookup")]
mod lookup;
mod source;
mod variables;

pub use config::{ContractEntry, FunctionEntry, NetworkEntry, Project, is_contract_name};
pub use deployments::{Chain, Deployment, Deployments};
pub use error::ProjectError;
pub use import::Import;
pub use known::KnownContract;
pub use located::Located;
#[cfg(feature = "lookup")]
pub use lookup::{Description, Guess, Lookup, LookupError, Part, Role, Verification, Verified};
pub use source::Source;
pub use variables::{SECRET_VARIABLES, expand_variables};
