//! The candidates that come from the project and its contracts.

use abide_abi::{Doc, Param, Type};
use abide_artifact::Artifact;

use crate::contract::summary;
use crate::framework::candidate::{Candidate, Lookup};
use crate::settings::LOCAL;
use crate::{Context, Target};

/// `candidate` itself, or the words that it stands for in this project.
pub(crate) fn expand(candidate: Candidate, context: &Context) -> Vec<Candidate> {
    let open = |contract: &str| Target::open(context, contract).ok();
    match &candidate.lookup {
        None => vec![candidate],
        Some(Lookup::Contracts) => contracts(context),
        Some(Lookup::Events(contract)) => open(contract).iter().flat_map(events_of).collect(),
        Some(Lookup::Variables(contract)) => open(contract).iter().flat_map(variables_of).collect(),
        Some(Lookup::Networks) => networks(context),
        Some(Lookup::Accounts) => dev_accounts()
            .chain([Candidate::new("ledger", ""), Candidate::files()])
            .collect(),
        Some(Lookup::Addresses) => addresses(context),
    }
}

pub(crate) fn contracts(context: &Context) -> Vec<Candidate> {
    let named = context
        .contracts()
        .into_iter()
        .flatten()
        .map(|name| Candidate::new(name, "from abide.toml"));
    let builtins = Artifact::BUILTINS
        .iter()
        .map(|name| Candidate::new(*name, "a built-in interface"));
    named.chain(builtins).chain([Candidate::files()]).collect()
}

pub(crate) fn functions_of(target: &Target) -> Vec<Candidate> {
    let natspec = target.artifact().natspec();
    target
        .functions()
        .map(|f| {
            Candidate::new(
                target.call_name(f),
                summary(natspec.function(f.signature())),
            )
        })
        .collect()
}

/// The values of the parameter at `place`, where there are few enough to list.
pub(crate) fn arguments_of(
    target: &Target,
    inputs: &[Param],
    place: usize,
    doc: Option<&Doc>,
    context: &Context,
) -> Vec<Candidate> {
    let Some(param) = inputs.get(place) else {
        return Vec::new();
    };
    let about = doc
        .and_then(|doc| doc.input(place, param.name()))
        .unwrap_or_default();
    match (param.ty(), param.enum_members()) {
        (Type::Uint(_), Some(members)) => members
            .iter()
            .map(|member| Candidate::new(member, about))
            .collect(),
        (Type::Bool, _) => ["true", "false"]
            .map(|word| Candidate::new(word, about))
            .into(),
        (Type::Address, _) => addresses(context),
        (Type::FixedBytes(32), _) => {
            let natspec = target.artifact().natspec();
            let constants = target.constants().map(|getter| {
                Candidate::new(getter.name(), summary(natspec.function(getter.signature())))
            });
            constants
                .chain([Candidate::new("zero", "32 zero bytes")])
                .collect()
        }
        _ => Vec::new(),
    }
}

fn events_of(target: &Target) -> Vec<Candidate> {
    let artifact = target.artifact();
    let events = target.abi().events();
    events
        .map(|event| {
            Candidate::new(
                event.name(),
                summary(artifact.natspec().event(event.signature())),
            )
        })
        .collect()
}

fn variables_of(target: &Target) -> Vec<Candidate> {
    let layout = target.artifact().storage_layout().into_iter();
    layout
        .flat_map(|layout| layout.variables())
        .map(|variable| Candidate::new(variable.name(), ""))
        .collect()
}

fn networks(context: &Context) -> Vec<Candidate> {
    let named = context
        .project()
        .into_iter()
        .flat_map(|project| project.networks())
        .map(|(name, entry)| {
            Candidate::new(
                name,
                entry
                    .chain_id
                    .as_ref()
                    .map(|id| format!("chain {}", id.get_ref()))
                    .unwrap_or_default(),
            )
        });
    named
        .chain([Candidate::new(LOCAL, "the embedded chain")])
        .collect()
}

fn addresses(context: &Context) -> Vec<Candidate> {
    let named = context
        .project()
        .into_iter()
        .flat_map(|project| project.contracts());
    named
        .map(|(name, _)| Candidate::new(name, "from abide.toml"))
        .chain(dev_accounts())
        .collect()
}

fn dev_accounts() -> impl Iterator<Item = Candidate> {
    abide_wallet::DEV_ADDRESSES
        .iter()
        .enumerate()
        .map(|(n, address)| Candidate::new(format!("dev{n}"), address.to_string()))
}
