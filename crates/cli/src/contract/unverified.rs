//! Contracts that nothing describes: their selectors, and functions that are typed in full.

use abide_abi::{Function, Mutability};
use abide_artifact::Artifact;
use abide_project::{Guess, Part, Source};

use super::Target;
use crate::console::Page;
use crate::{Context, Error, Result, Style, Text};

const HOW_TO_CALL: &str = "give a function in cast's form, such as 'balanceOf(address)(uint256)', to call it, and add --send to send it";

impl Target {
    /// The contract that has only `function`, if that is a signature with or without outputs, and
    /// `contract` is no more than an address. `is_sent` makes it a write.
    pub(crate) fn with_typed_function(
        context: &Context,
        contract: &str,
        function: &str,
        is_sent: bool,
    ) -> Result<Option<Self>> {
        let Some(typed) = function
            .contains('(')
            .then(|| function.parse::<Function>().ok())
            .flatten()
        else {
            return Ok(None);
        };
        let (name, source) = match (context.entry(contract)?, Source::parse(contract, "")) {
            (Some(entry), _) if entry.source.is_none() => (Some(contract.to_owned()), None),
            (None, source @ Source::Address(_)) => (None, Some(source)),
            _ => return Ok(None),
        };
        let mutability = if is_sent {
            Mutability::Payable
        } else {
            Mutability::View
        };
        let function = Function::new(
            typed.name(),
            typed.inputs().clone(),
            typed.outputs().clone(),
            mutability,
        );
        let mut target = Self::from(Artifact::new(
            contract,
            [function.into()].into_iter().collect(),
        ));
        (target.name, target.source) = (name, source);
        Ok(Some(target))
    }

    /// Whether it was given by its address.
    pub(crate) fn is_looked_up(&self) -> bool {
        self.description.is_some()
    }

    /// Whether it was given by its address, and has code that nothing describes.
    pub(crate) fn is_unverified(&self) -> bool {
        self.unverified_part().is_some()
    }

    fn unverified_part(&self) -> Option<&Part> {
        let parts = self
            .description
            .iter()
            .flat_map(|description| &description.parts);
        let mut code = parts.filter(|part| !matches!(part.role, abide_project::Role::Proxy(_)));
        code.find(|part| part.artifact().is_none())
    }

    /// Refuses an address whose code nothing describes, for a command that would print nothing.
    pub(crate) fn described(self) -> Result<Self> {
        let mut parts = self
            .description
            .iter()
            .flat_map(|description| &description.parts);
        let innermost = parts.rfind(|part| !matches!(part.role, abide_project::Role::Facet(_)));
        match innermost
            .filter(|part| part.artifact().is_none() && part.role != abide_project::Role::Diamond)
        {
            Some(part) => Err(Error::input(format!(
                "{} is not verified, so its ABI is unknown",
                part.address
            ))),
            None => Ok(self),
        }
    }

    /// Adds the selectors that are in the code and in no description.
    pub(super) fn list_guesses(&self, page: &mut Page) -> bool {
        let guesses = self
            .description
            .iter()
            .flat_map(|description| description.guesses());
        let registry = abide_explain::Registry::new();
        let rows: Vec<(Text, String)> = guesses
            .map(|guess| row(&guess, registry.guess_function(guess.selector)))
            .collect();
        page.list(
            "Selectors in unverified code (names and types are guesses)",
            &rows,
        );
        if !rows.is_empty() {
            page.paragraph(
                Style::Dim,
                &format!("No guess is used to encode a transaction: {HOW_TO_CALL}."),
            );
        }
        !rows.is_empty()
    }

    /// Explains a function that is not found, if it may be in code that nothing describes.
    pub(super) fn or_unverified(&self, error: Error) -> Error {
        match self.unverified_part() {
            Some(part) => {
                error.with_hint(format!("{} is not verified; {HOW_TO_CALL}", part.address))
            }
            None => error,
        }
    }
}

fn row(guess: &Guess, known: Option<Function>) -> (Text, String) {
    let mut term = Text::new();
    term.styled(Style::Name, guess.selector);
    let signature = match (known, &guess.arguments) {
        (Some(function), _) => format!("perhaps {}", function.signature()),
        (None, Some(arguments)) => format!("perhaps takes ({arguments})"),
        (None, None) => String::new(),
    };
    let mutability = guess.mutability.map(|mutability| format!(", {mutability}"));
    (term, signature + &mutability.unwrap_or_default())
}
