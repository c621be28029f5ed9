//! The standard token interfaces.
//!
//! Each is a text of one fragment a line, under its `///` documentation. The first block of
//! documentation, which ends at a blank line, is the interface's own.

use std::mem;

use abide_abi::{Doc, Fragment, NatSpec};

use crate::Artifact;

const ERC20: &str = include_str!("builtin/erc20.txt");

impl Artifact {
    /// The names that [`Artifact::builtin`] knows.
    pub const BUILTINS: &'static [&'static str] = &["erc20", "erc721", "erc1155", "erc4626"];

    /// A standard interface, documented, with its metadata functions and the errors of ERC-6093.
    ///
    /// ```
    /// use abide_artifact::Artifact;
    ///
    /// let token = Artifact::builtin("erc20").unwrap();
    /// assert!(token.interface().function("transfer").is_ok());
    /// ```
    pub fn builtin(name: &str) -> Option<Self> {
        let texts: &[&str] = match name {
            "erc20" => &[ERC20],
            "erc721" => &[include_str!("builtin/erc721.txt")],
            "erc1155" => &[include_str!("builtin/erc1155.txt")],
            "erc4626" => &[ERC20, include_str!("builtin/erc4626.txt")],
            _ => return None,
        };
        let mut fragments = Vec::new();
        let mut natspec = NatSpec::default();
        let mut doc = Doc::default();
        for line in texts.iter().flat_map(|text| text.lines()) {
            if let Some(comment) = line.strip_prefix("/// ") {
                add_comment(&mut doc, comment)?;
            } else if !line.is_empty() {
                let fragment: Fragment = line.parse().ok()?;
                *match &fragment {
                    Fragment::Function(function) => natspec.function_mut(function.signature()),
                    Fragment::Event(event) => natspec.event_mut(event.signature()),
                    Fragment::Error(error) => natspec.error_mut(error.signature()),
                    _ => return None,
                } = mem::take(&mut doc);
                fragments.push(fragment);
            } else if !doc.is_empty() {
                *natspec.contract_mut() = mem::take(&mut doc);
            }
        }
        Some(Self::new(name, fragments.into_iter().collect()).with_natspec(natspec))
    }
}

fn add_comment(doc: &mut Doc, comment: &str) -> Option<()> {
    match comment.split_once(' ')? {
        ("@title", text) => doc.title = Some(text.to_owned()),
        ("@dev", text) => doc.details = Some(text.to_owned()),
        ("@return", text) => doc.returns.push(("_0".to_owned(), text.to_owned())),
        ("@param", rest) => {
            let (name, text) = rest.split_once(' ')?;
            doc.params.push((name.to_owned(), text.to_owned()));
        }
        _ => doc.notice = Some(comment.to_owned()),
    }
    Some(())
}
