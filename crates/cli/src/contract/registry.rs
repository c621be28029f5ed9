//! The contracts that lend their names to a command's output.

use abide_explain::Registry;

use super::Target;

/// Returns the registry for a command whose own contract is `target`.
pub(crate) fn registry(target: Option<&Target>) -> Registry {
    let mut registry = Registry::new();
    if let Some(target) = target {
        registry.set_subject(target.artifact().clone());
    }
    registry
}
