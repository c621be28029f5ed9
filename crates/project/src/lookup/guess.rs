//! What bytecode gives away about its functions.

use abide_abi::Mutability;
use abide_primitives::Selector;
use evmole::{ContractInfoArgs, StateMutability};

/// A function of code that nobody has verified. All but the selector is a guess, and must not be
/// used to encode a transaction.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Guess {
    /// The selector that the code dispatches on.
    pub selector: Selector,
    /// The likely types of its arguments, as in `address,uint256`.
    pub arguments: Option<String>,
    /// What it seems to do to the chain's state.
    pub mutability: Option<Mutability>,
}

impl Guess {
    /// Lists the functions that deployed code dispatches to, in order of selector.
    ///
    /// ```
    /// assert!(abide_project::Guess::in_code(&[0x00]).is_empty());
    /// ```
    pub fn in_code(code: &[u8]) -> Vec<Self> {
        let wanted = ContractInfoArgs::new(code)
            .with_arguments()
            .with_state_mutability();
        let functions = evmole::contract_info(wanted).functions.unwrap_or_default();
        let guesses = functions.into_iter().map(|function| Self {
            selector: function.selector.into(),
            arguments: function.arguments.map(|types| {
                let names: Vec<_> = types.iter().map(|ty| ty.sol_type_name()).collect();
                names.join(",")
            }),
            mutability: function
                .state_mutability
                .map(|mutability| match mutability {
                    StateMutability::Pure => Mutability::Pure,
                    StateMutability::View => Mutability::View,
                    StateMutability::NonPayable => Mutability::NonPayable,
                    StateMutability::Payable => Mutability::Payable,
                }),
        });
        let mut guesses: Vec<Self> = guesses.collect();
        guesses.sort_by_key(|guess| guess.selector);
        guesses
    }

    /// A selector that a diamond's loupe lists, and that was not found in the facet's code.
    pub(super) fn bare(selector: Selector) -> Self {
        Self {
            selector,
            arguments: None,
            mutability: None,
        }
    }
}
