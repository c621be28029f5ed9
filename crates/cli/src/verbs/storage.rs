//! `abide storage`.

mod upgrade;

use abide_abi::StorageLayout;
use abide_chain::{Place, ProxySlot, RpcRequest, Storage, Stored};
use abide_explain::Explainer;
use clap::Args;
use serde::{Serialize, Serializer};

use crate::contract::{may_be_implementation, registry};
use crate::{Context, Error, Result, Style, Target, Text, Verb};

/// Read a contract's variables by name, or check an upgrade
#[derive(Args)]
pub(super) struct Variables {
    /// The contract, as source or as an artifact with a storage layout
    contract: String,
    /// One variable or a part of it: owner, balanceOf[dev1], orders[0].note, orders.length
    #[arg(value_name = "VARIABLE")]
    path: Option<String>,
    /// The most items to show of each array (default: 10, or of one variable 100)
    #[arg(long, value_name = "N")]
    limit: Option<usize>,
    /// Check offline that CONTRACT keeps the storage layout of this older one
    #[arg(long, value_name = "OLD", conflicts_with_all = ["path", "limit"])]
    upgrade_from: Option<String>,
    /// With --upgrade-from, accept a variable that keeps its place and type under a new name
    #[arg(long, requires = "upgrade_from")]
    allow_renames: bool,
}

impl Verb for Variables {
    fn run(self, context: &Context) -> Result<()> {
        let target = Target::open(context, &self.contract)?;
        let layout = layout_of(&target, &self.contract)?;
        context.warn_of_namespaces(target.artifact(), self.path.as_deref());
        if let Some(old) = &self.upgrade_from {
            let old_target = Target::open(context, old)?;
            let comparison = layout_of(&old_target, old)?.compare_upgrade(layout);
            let names = [old.as_str(), &self.contract];
            let moved = upgrade::moved_namespaces(old_target.artifact(), target.artifact());
            return upgrade::report(context, &comparison, moved, names, self.allow_renames);
        }
        let block = context.block()?.unwrap_or_default();
        let (_ahead, address) = (context.read_ahead(), target.address(context)?);
        context.prefetch([RpcRequest::code(address, block), RpcRequest::block(block)]);
        if self.path.is_none() {
            let slots = [ProxySlot::Implementation, ProxySlot::Beacon].map(ProxySlot::slot);
            context.prefetch(slots.map(|slot| RpcRequest::storage(address, slot, block)));
        }
        let (address, provider) = (
            target.address_with_code(context, block)?,
            context.provider()?,
        );
        if may_be_implementation(context, &target) {
            let registry = registry(context, Some(&target), Some(address));
            let warning = Explainer::new(provider, &registry)
                .at(block)
                .implementation_warning(address);
            warning.iter().for_each(|warning| context.warn(warning));
            context.check_warnings(warning.as_slice())?;
        }
        let storage = Storage::new(provider.clone(), address, layout, block)?;
        let Some(path) = &self.path else {
            if let Ok(Some(implementation)) = provider.implementation(address, block) {
                context.note(format!(
                    "{address} is an EIP-1967 proxy for {implementation}."
                ));
            }
            let places = storage.variables()?;
            let values = storage.read_all(&places, self.limit.unwrap_or(10))?;
            return list(context, &Vec::from_iter(values.into_iter().zip(places)));
        };
        let place = storage.locate(path, &target.resolver(context))?;
        match storage.read(&place, self.limit.unwrap_or(100))? {
            Stored::Mapping => Err(Error::input(format!(
                "{path} is a {}, and nothing records its keys",
                place.label()
            ))
            .with_hint(format!("name one, as in '{path}[KEY]'"))),
            stored if context.json() => context.print_json(&stored),
            Stored::Value(param, value) => context.print(param.to_text(&value)),
            stored => context.print(stored.to_string()),
        }
    }
}

/// Variables as one JSON object, in the order of the layout.
struct ByName<'a>(&'a [(Stored, Place<'a>)]);

impl Serialize for ByName<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(stored, place)| (place.path(), stored)))
    }
}

fn layout_of<'a>(target: &'a Target, name: &str) -> Result<&'a StorageLayout> {
    target.artifact().storage_layout().ok_or_else(|| {
        Error::input(format!("{name} has no storage layout"))
            .with_hint("give the Solidity source, or have the compiler write storageLayout")
    })
}

fn list(context: &Context, variables: &[(Stored, Place<'_>)]) -> Result<()> {
    if context.json() {
        return context.print_json(&ByName(variables));
    }
    let width = variables
        .iter()
        .map(|(_, place)| place.path().len())
        .max()
        .unwrap_or(0);
    let mut text = Text::new();
    for (stored, place) in variables {
        text.styled(Style::Name, format_args!("{:width$}  ", place.path()));
        if *stored != Stored::Mapping {
            text.plain(stored).plain("  ");
        }
        text.styled(Style::Dim, place.label()).newline();
    }
    if text.is_empty() {
        context.note("The contract has no state variables.");
        return Ok(());
    }
    context.print(text)
}
