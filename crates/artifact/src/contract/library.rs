//! What is special about a library's artifact.

use abide_abi::{Fragment, Interface};

use super::Contract;

impl Contract<'_> {
    /// A library's selectors are made from the names of structs, which its ABI shows as tuples.
    pub(super) fn with_library_selectors(&self, interface: Interface) -> Interface {
        let functions = || interface.functions();
        if functions().all(|function| function.in_library().is_none()) {
            return interface;
        }
        let evm = self.fields.object("evm").ok().flatten();
        let holders = evm.iter().chain([&self.fields]);
        let mut selectors =
            holders.filter_map(|fields| fields.any(&["methodIdentifiers", "hashes"]));
        let selectors =
            selectors.find_map(|json| json.unquoted(|json| json.tree("selectors")).ok());
        let params = functions().flat_map(|f| f.inputs().iter().chain(f.outputs().iter()));
        let is_library = self.is_library()
            || params
                .into_iter()
                .any(|param| param.library_type().is_some());
        let own = |fragment: &Fragment| match fragment {
            Fragment::Function(function) => function.in_library().filter(|renamed| {
                selectors.as_ref().map_or(is_library, |listed| {
                    listed.get(renamed.signature()).is_some()
                })
            }),
            _ => None,
        };
        let fragments = interface.fragments();
        fragments
            .map(|fragment| own(fragment).map_or_else(|| fragment.clone(), Into::into))
            .collect()
    }

    /// Whether the code has the guard by which a library knows its own address.
    pub(crate) fn is_library(&self) -> bool {
        // PUSH20 0, ADDRESS, EQ; and what the IR pipeline leaves of it when nothing is public.
        const GUARDS: [&str; 2] = [
            "7300000000000000000000000000000000000000003014",
            "823930815050f3",
        ];
        // A contract that merely holds such code has it further in.
        const MAX_OFFSET: usize = 300;
        let Ok(Some(code)) = self.code() else {
            return false;
        };
        let hex = code.hex.text();
        GUARDS
            .iter()
            .any(|guard| hex.get(..MAX_OFFSET).unwrap_or(hex).contains(guard))
    }
}
