//! The comments on a struct's members, which solc does not keep.

use abide_abi::{Doc, NatSpec};
use rustc_hash::FxHashSet;

use super::help::clean;
use crate::description::ExternalMembers;
use crate::error::Result;
use crate::program::{Id, Program, Ty};
use crate::syntax::{Item, Role};

impl Program<'_> {
    /// Documents each struct that the contract's functions and constructor take or return.
    pub(super) fn document_structs(
        &self,
        contract: &ExternalMembers,
        natspec: &mut NatSpec,
    ) -> Result<()> {
        let mut waiting = contract.functions.clone();
        waiting.extend(self.special(contract.contract, Role::Constructor));
        let mut seen = FxHashSet::default();
        while let Some(id) = waiting.pop() {
            let signature = self.signature(id)?;
            for parameter in signature.inputs.iter().chain(&signature.outputs) {
                let mut ty = &parameter.typed.ty;
                while let Ty::Array(array) = ty {
                    ty = &array.0;
                }
                if let Ty::Struct(structure) = *ty
                    && seen.insert(structure)
                {
                    *natspec.structure_mut(&self.canonical_name(ty)) =
                        self.struct_doc(structure)?;
                    waiting.push(structure);
                }
            }
        }
        Ok(())
    }

    /// A member is described by a `@param` of the struct, or else by the comments around it.
    fn struct_doc(&self, id: Id) -> Result<Doc> {
        let mut doc = self.doc(id)?;
        let Item::Struct(members) = self.item(id) else {
            return Ok(doc);
        };
        let text = self.file(id).text();
        let mut previous_end = self.span(id).bytes().end;
        for member in members {
            let name = member.name.span.bytes();
            let before = text.get(previous_end..name.start).unwrap_or_default();
            let mut comments = comments_before(before);
            comments.extend(text.get(name.end..).and_then(comment_after));
            let words = comments
                .iter()
                .flat_map(|comment| comment.split_whitespace());
            let prose = clean(words.filter(|word| !matches!(*word, "*" | "@notice" | "@dev")));
            let own_tag = format!("@param {} ", member.name.text);
            let prose = prose.strip_prefix(&own_tag).unwrap_or(&prose);
            if !prose.is_empty() && doc.param(member.name.text).is_none() {
                doc.params
                    .push((member.name.text.to_owned(), prose.to_owned()));
            }
            previous_end = name.end;
        }
        Ok(doc)
    }
}

/// The comments between two members' names, without one that ends the first member's line.
fn comments_before(between: &str) -> Vec<&str> {
    let (mut comments, mut rest, mut is_first_line) = (Vec::new(), between, true);
    while let Some((code, after)) = rest.split_once('/') {
        is_first_line &= !code.contains(['\n', '\r']);
        rest = after;
        if let Some(block) = after.strip_prefix('*') {
            let comment;
            (comment, rest) = block.split_once("*/").unwrap_or((block, ""));
            let ends_line = rest
                .trim_start_matches([' ', '\t'])
                .starts_with(['\n', '\r']);
            comments.extend((!is_first_line || !ends_line).then(|| comment.trim_matches('*')));
        } else if after.starts_with('/') {
            let comment;
            (comment, rest) = after.split_at(after.find(['\n', '\r']).unwrap_or(after.len()));
            comments.extend((!is_first_line).then(|| comment.trim_start_matches('/')));
        }
    }
    comments
}

/// The comment that ends a member's line.
fn comment_after(rest: &str) -> Option<&str> {
    let line = rest.split(['\n', '\r']).next()?;
    let comment = line.trim_start().strip_prefix(';')?.trim();
    match comment.strip_prefix("//") {
        Some(comment) => Some(comment.trim_start_matches('/')),
        None => {
            let (comment, after) = comment.strip_prefix("/*")?.split_once("*/")?;
            after.is_empty().then(|| comment.trim_matches('*'))
        }
    }
}
