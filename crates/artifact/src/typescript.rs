//! An ABI as a constant in TypeScript or JavaScript, as viem, wagmi and TypeChain keep it.

use serde_json::Value;

use crate::error::{ArtifactError, Result};
use crate::json::{Json, MAX_DEPTH};
use crate::name::{QualifiedName, stem};
use crate::{Artifact, choice, entries, script};

/// Whether the file is a script, by its name or by how a line of it starts.
pub(crate) fn is_script(text: &str, file: &str) -> bool {
    let extension = file.rsplit_once('.').map(|(_, extension)| extension);
    let starts = ["export const ", "export default ", "module.exports"];
    matches!(
        extension,
        Some("ts" | "js" | "mts" | "mjs" | "cts" | "cjs" | "tsx")
    ) || text
        .lines()
        .any(|line| starts.iter().any(|start| line.starts_with(start)))
}

/// Reads the ABI whose constant is called `name`, or the only one.
pub(crate) fn read(text: &str, file: &str, name: Option<&str>) -> Result<Artifact> {
    let tokens = script::tokens(text);
    let found = arrays(&tokens, file);
    if found.is_empty() {
        let message =
            "the script holds no ABI: expected an array such as `export const abi = […] as const`";
        return Err(ArtifactError::unusable(file, message));
    }
    let names: Vec<&QualifiedName> = found.iter().map(|(name, _)| name).collect();
    let all = || (0..names.len()).collect();
    let (chosen, array) = choice::among(&found, &names, file, name, all)?;

    let at = |token: &str, message: String| {
        let offset = token.as_ptr().addr().saturating_sub(text.as_ptr().addr());
        ArtifactError::at(file, text, offset, message)
    };
    let json = literal(array, 0).map_err(|token| {
        let found = abide_primitives::excerpt(token);
        at(
            token,
            format!("expected a complete literal at {found}; the script is not run"),
        )
    })?;
    let is_generic = ["abi", "_abi"].contains(&chosen.name.to_lowercase().as_str());
    let name = if is_generic { stem(file) } else { &chosen.name };
    entries::artifact(name, Json::root(file, &json.to_string())).map_err(|error| match error {
        // A position in the JSON that was made here would mean nothing in the script.
        ArtifactError::Invalid { message, .. } => at(array.first().unwrap_or(&text), message),
        other => other,
    })
}

/// Each array that looks like an ABI, with the name that it is assigned to.
fn arrays<'a>(tokens: &'a [&'a str], file: &str) -> Vec<(QualifiedName, &'a [&'a str])> {
    let (mut found, mut at, mut declared) = (Vec::new(), 0, stem(file));
    // In `Token: { abi: […] }`, the name is the last key that opened an object.
    let mut object = None;
    while let Some(rest @ [first, ..]) = tokens.get(at..) {
        at += 1;
        match rest {
            ["const" | "let" | "var", name, ..] => declared = name,
            [key, ":", "{", ..] => object = Some(script::key(key)),
            ["=" | ":" | "default" | "(", "[", ..] if is_abi(&rest[2..]) => {
                let length = script::items(&rest[1..]).1;
                let name = object.filter(|_| *first == ":");
                let name = name.unwrap_or(declared).to_owned();
                found.push((
                    QualifiedName { path: None, name },
                    rest.get(1..=length).unwrap_or(&rest[1..]),
                ));
                at += length;
                // Nothing follows an array that is never closed.
                if rest.get(length) != Some(&"]") {
                    break;
                }
            }
            _ => {}
        }
    }
    found
}

/// Whether the tokens start an ABI entry, as an object or in the human-readable form.
fn is_abi(tokens: &[&str]) -> bool {
    let keywords = [
        "function ",
        "event ",
        "error ",
        "struct ",
        "constructor",
        "receive(",
        "fallback(",
    ];
    match tokens.first().and_then(|token| script::string(token)) {
        Some(text) => keywords.iter().any(|keyword| text.starts_with(keyword)),
        None => tokens.first() == Some(&"{") && has_entry_key(&tokens[1..]),
    }
}

/// Whether an object's members have a key of an ABI entry. The search ends at the limit of depth,
/// so that no token is passed more often than that.
fn has_entry_key(members: &[&str]) -> bool {
    let (keys, mut depth) = (["inputs", "stateMutability", "selector"], 0);
    for pair in members.windows(2) {
        match (pair[0], depth) {
            ("}" | "]" | ")", 0) | (_, MAX_DEPTH) => break,
            ("}" | "]" | ")", _) => depth -= 1,
            ("{" | "[" | "(", _) => depth += 1,
            (key, 0) if pair[1] == ":" && keys.contains(&script::key(key)) => return true,
            _ => {}
        }
    }
    false
}

/// Converts a literal to JSON, or returns the first token that is not part of one.
fn literal<'a>(tokens: &'a [&'a str], depth: usize) -> std::result::Result<Value, &'a str> {
    let first = tokens.first().copied().unwrap_or_default();
    let (items, length) = script::items(tokens);
    let last = tokens.get(length - 1).copied();
    let is_closed = match first {
        "[" => last == Some("]"),
        "{" => last == Some("}"),
        _ => true,
    };
    match tokens.get(length..) {
        Some([] | ["as", "const"]) if is_closed && depth <= MAX_DEPTH => {}
        _ => return Err(first),
    }
    match first {
        "[" => items
            .into_iter()
            .map(|item| literal(item, depth + 1))
            .collect(),
        "{" => {
            let members = items.into_iter().map(|member| match member {
                [key, ":", value @ ..] if !value.is_empty() => {
                    Ok((script::key(key), literal(value, depth + 1)?))
                }
                _ => Err(member.first().copied().unwrap_or(first)),
            });
            members.collect()
        }
        _ if first.contains("${") => Err(first),
        _ => script::string(first)
            .map_or_else(|| first.parse().map_err(|_| first), |text| Ok(text.into())),
    }
}
