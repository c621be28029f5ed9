//! What bytecode gives away about its functions.

use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use abide_abi::Mutability;
use abide_primitives::Selector;
use evmole::{ContractInfoArgs, StateMutability};

/// How long each step of the analysis may take. Code can be written to make it slow.
const PATIENCE: Duration = Duration::from_secs(3);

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
    /// It waits three seconds for the selectors and three for the rest, and returns what it has then.
    ///
    /// ```
    /// assert!(abide_project::Guess::in_code(&[0x00]).is_empty());
    /// ```
    pub fn in_code(code: &[u8]) -> Vec<Self> {
        let ((sender, steps), code) = (mpsc::channel(), code.to_vec());
        let analyse = move || {
            let selectors = || ContractInfoArgs::new(&code).with_selectors();
            sender.send(Self::analyse(selectors()))?;
            sender.send(Self::analyse(
                selectors().with_arguments().with_state_mutability(),
            ))
        };
        // With no thread there is no sender either, and so no step.
        let _ = thread::Builder::new().spawn(analyse);
        let found = std::iter::from_fn(|| steps.recv_timeout(PATIENCE).ok());
        found.last().unwrap_or_default()
    }

    fn analyse(wanted: ContractInfoArgs<'_>) -> Vec<Self> {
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
