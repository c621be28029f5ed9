//! What a team changes about a contract's commands: which are offered, and their help.

use abide_abi::{Doc, Function, Interface, LookupError};

use super::Target;
use crate::settings::{ContractEntry, Project};
use crate::{Error, Result};

impl Target {
    /// The functions that are offered as commands.
    pub fn functions(&self) -> impl Iterator<Item = &Function> + Clone {
        self.artifact
            .interface()
            .functions()
            .filter(|function| !self.hidden.contains(function.signature()))
    }

    /// Those of them that a name, signature or selector could mean: at least one.
    pub fn overloads(&self, key: &str) -> Result<Vec<&Function>> {
        let found = self.artifact.interface().overloads(key);
        // A suggestion must not give away what is hidden.
        let offered = || {
            self.functions()
                .cloned()
                .map(Into::into)
                .collect::<Interface>()
        };
        let found =
            found.map_err(|error: LookupError| offered().overloads(key).err().unwrap_or(error));
        let mut found = found.map_err(|error| self.or_unverified(self.or_proxy(error.into())))?;
        found.retain(|function| !self.hidden.contains(function.signature()));
        match found.is_empty() {
            true => Err(Error::input(format!(
                "`{key}` is hidden from {}'s commands",
                self.artifact.name()
            ))),
            false => Ok(found),
        }
    }

    /// Adds a hint if the contract is all fallback, as a proxy is.
    fn or_proxy(&self, error: Error) -> Error {
        let interface = self.artifact.interface();
        if interface.fallback().is_none() || interface.functions().next().is_some() {
            return error;
        }
        error.with_hint("if this is a proxy, name its implementation, and give the proxy as --at")
    }

    pub(crate) fn hide(&mut self, key: &str) -> Result<()> {
        let signatures = self.signatures(key)?;
        self.hidden.extend(signatures);
        self.alike.take();
        Ok(())
    }

    pub(crate) fn hide_undocumented(&mut self) {
        let natspec = self.artifact.natspec();
        let is_bare = |f: &&Function| natspec.function(f.signature()).is_none_or(Doc::is_empty);
        let bare = self.artifact.interface().functions().filter(is_bare);
        self.hidden
            .extend(bare.map(|function| function.signature().to_owned()));
        self.alike.take();
    }

    /// Changes the documentation of every function that `key` could mean.
    pub(crate) fn document(&mut self, key: &str, change: impl Fn(&mut Doc)) -> Result<()> {
        for signature in self.signatures(key)? {
            change(self.artifact.natspec_mut().function_mut(&signature));
        }
        Ok(())
    }

    pub(crate) fn document_param(&mut self, key: &str, param: &str, text: &str) -> Result<()> {
        let overloads = self.artifact.interface().overloads(key)?;
        let mut inputs = overloads
            .iter()
            .flat_map(|function| function.inputs().iter().enumerate());
        if !inputs.any(|(index, input)| super::param_key(index, input) == param) {
            return Err(Error::input(format!(
                "{key} has no parameter `{param}`; one with no name is _0, _1 and so on"
            )));
        }
        self.document(key, |doc| {
            doc.params.retain(|(name, _)| name != param);
            doc.params.push((param.to_owned(), text.to_owned()));
        })
    }

    /// Applies an entry of `abide.toml`. A name that the contract lacks is an error: a misspelt
    /// `hide` would leave on offer what was meant to be hidden.
    pub(crate) fn tailor(&mut self, project: &Project, entry: &ContractEntry) -> Result<()> {
        let at = |span| move |error: Error| error.within(project.place(span));
        for key in &entry.hide {
            self.hide(key.get_ref()).map_err(at(key.span()))?;
        }
        for (key, help) in &entry.functions {
            let change = |doc: &mut Doc| {
                doc.notice = help.notice.clone().or(doc.notice.take());
                doc.details = help.details.clone().or(doc.details.take());
            };
            self.document(key.get_ref(), change)
                .map_err(at(key.span()))?;
            for (param, text) in &help.params {
                self.document_param(key.get_ref(), param.get_ref(), text)
                    .map_err(at(param.span()))?;
            }
        }
        Ok(())
    }

    fn signatures(&self, key: &str) -> Result<Vec<String>> {
        let overloads = self.artifact.interface().overloads(key)?;
        Ok(overloads
            .iter()
            .map(|function| function.signature().to_owned())
            .collect())
    }
}
