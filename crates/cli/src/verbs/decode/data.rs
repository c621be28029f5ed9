//! Calldata or revert data.

use abide_abi::{NoticeValues, Reading, Revert, Values};
use abide_artifact::Artifact;
use abide_explain::{AmountOf, Call, Explainer, Registry, Warning, merged_interface};
use abide_primitives::hex;
use serde::Serialize;

use crate::contract::{listed, offline_registry, registry};
use crate::screen::{Rows, Screen};
use crate::{Context, Error, Result, Style, Target, Text};

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
enum Kind {
    Function,
    Error,
}

#[derive(Serialize)]
struct DataJson<'a> {
    kind: Kind,
    name: &'a str,
    signature: &'a str,
    args: serde_json::Value,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    guessed: bool,
    /// An error has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    calls: Option<&'a [Call]>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    warnings: &'a [Warning],
}

/// If `may_guess`, a standard's function will do where no target has one.
pub(super) fn decode(
    context: &Context,
    targets: &[Target],
    data: &[u8],
    may_guess: bool,
) -> Result<()> {
    let Some(selector) = data.get(..4).map(hex::encode) else {
        return Err(Error::input(
            "the data is shorter than a selector, which has 4 bytes",
        ));
    };
    let interface = merged_interface(targets.iter().map(Target::artifact));
    let revert = interface.parse_revert(data);
    let call = interface.parse_call(data, Reading::Lenient)?;
    let guess = (may_guess && call.is_none() && revert.error().is_none())
        .then(|| {
            Registry::new()
                .decode(Call::new(None, data.to_vec()))
                .decoded
        })
        .flatten();
    let (kind, name, signature, args): (_, _, _, Values) =
        match (call, revert.error().zip(revert.args())) {
            _ if let Some(guess) = &guess => (
                Kind::Function,
                &guess.name[..],
                &guess.signature[..],
                guess.args.clone(),
            ),
            (Some((function, args)), _) => {
                (Kind::Function, function.name(), function.signature(), args)
            }
            (None, Some((error, args))) => (Kind::Error, error.name(), error.signature(), args),
            (None, None) => {
                // If the selector is a known error's, what is wrong is its arguments.
                let builtin = Revert::builtin_errors()
                    .into_iter()
                    .find(|error| data.starts_with(error.selector().as_slice()));
                (interface.error(&selector).ok())
                    .or(builtin)
                    .map(|error| error.decode(data, Reading::Lenient))
                    .transpose()?;
                return Err(Error::input(format!(
                    "no function or error here fits the selector {selector}"
                )));
            }
        };
    args.warnings()
        .iter()
        .for_each(|warning| context.warn(warning));
    let has_it = |target: &&Target| target.artifact().interface().function(signature).is_ok();
    let owners: Vec<&Target> = targets.iter().filter(has_it).collect();
    warn_of_other_readings(context, &owners, signature);

    let (registry, call) = read_inner_calls(context, targets, owners.first().copied(), data)?;
    let mut explanation = registry.explain(call);
    if kind == Kind::Error {
        explanation = Default::default();
    }
    if context.json() {
        let (calls, warnings) = (&explanation.call.calls[..], &explanation.warnings[..]);
        return context.print_json(&DataJson {
            kind,
            name,
            signature,
            args: args.to_json(),
            guessed: guess.is_some(),
            calls: (kind == Kind::Function).then_some(calls),
            warnings,
        });
    }
    let mut text = Text::new();
    let word = if kind == Kind::Error {
        "error"
    } else {
        "function"
    };
    text.styled(Style::Dim, word)
        .plain(" ")
        .styled(Style::Heading, signature)
        .styled(Style::Dim, guess.as_ref().map_or("", |_| " (guessed)"))
        .newline();
    let doc = targets
        .iter()
        .map(|target| target.artifact().natspec())
        .find_map(|docs| match kind {
            Kind::Error => docs.error(signature),
            Kind::Function => docs.function(signature),
        });
    if let Some(notice) = doc.and_then(|doc| doc.notice.as_ref()) {
        text.plain(NoticeValues::new(&args).fill(notice)).newline();
    } else if let Revert::Panic(code) = revert {
        text.plain(code).newline();
    }
    let chain_id = context
        .network()
        .ok()
        .and_then(|network| network.chain_id().filter(|_| !network.is_local()));
    let (screen, mut rows) = (
        Screen::new(context, &registry, chain_id.unwrap_or(0)),
        Rows::default(),
    );
    screen.inner_calls(&explanation, &mut rows);
    if let Some(note) = explanation
        .call
        .note
        .as_ref()
        .filter(|_| args.warnings().is_empty())
    {
        rows.styled(Style::Warning, "note", note);
    }
    screen.legend(&mut rows);
    Screen::warnings(&explanation.warnings, &mut rows);
    text.append(&listed(&args)).append(rows.text());
    context.print(text)
}

/// Decodes the calls inside `data`. A node is asked only if one was named on the command line, and
/// an inner call may be to a proxy.
fn read_inner_calls<'a>(
    context: &'a Context,
    targets: &[Target],
    owner: Option<&Target>,
    data: &[u8],
) -> Result<(Registry<'a>, Call)> {
    let with_targets = |mut registry: Registry<'a>| {
        for artifact in targets.iter().map(|target| target.artifact().clone()) {
            registry.add_contract(None, || Some(artifact));
        }
        registry
    };
    let address = context.at()?;
    let offline = with_targets(offline_registry(context, owner, address, None));
    let call = offline.decode(Call::new(address, data.to_vec()));
    let is_unknown = |inner: &Call| {
        inner.to.is_some()
            && inner.data.len() >= 4
            && inner.decoded.as_ref().is_none_or(|d| d.guessed)
    };
    let provider =
        (context.names_a_node() && call.walk().any(is_unknown)).then(|| context.provider().ok());
    let Some(provider) = provider.flatten() else {
        return Ok((offline, call));
    };
    let online = with_targets(registry(context, owner, address));
    let call = Explainer::new(provider, &online).decode(call);
    Ok((online, call))
}

/// ERC-20's `amount` is ERC-721's `tokenId`, and nothing in the data tells which it is.
fn warn_of_other_readings(context: &Context, owners: &[&Target], signature: &str) {
    let reading = |artifact: &Artifact| {
        let function = artifact.interface().function(signature).ok()?;
        // Every fungible token means the same by its standard functions, whatever it calls their parameters.
        let is_standard = AmountOf::function(artifact.interface(), function).is_some();
        let is_named = function
            .inputs()
            .iter()
            .all(|input| !input.name().is_empty());
        is_named.then(|| {
            (
                format!("{}{}", function.name(), function.inputs()),
                is_standard,
            )
        })
    };
    let mut readings = owners
        .iter()
        .filter_map(|one| Some((one.artifact().name(), reading(one.artifact())?)));
    if let Some((first, (its, is_standard))) = readings.next()
        && let Some((other, (others, _))) =
            readings.find(|(_, (text, also))| *text != its && !(is_standard && *also))
    {
        context.warn(format!(
            "{first} reads this as {its}, which is shown, and {other} as {others}"
        ));
    }
}
