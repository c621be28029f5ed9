//! A run of accounts under one root.

use std::io::{BufWriter, Write};

use abide_primitives::Address;
use abide_wallet::{DerivationPath, HdNode};
use clap::Args;
use rayon::prelude::*;
use serde::Serialize;

use crate::{Context, Error, Result};

/// How many accounts are worked out before they are printed.
const BATCH: usize = 2048;

#[derive(Args)]
pub(super) struct Derive {
    /// How many accounts, counting up from the last step of --hd-path
    #[arg(long, value_name = "N", default_value = "10")]
    count: u32,
    /// Count up in the third step, as Ledger Live does; --hd-path ledger-live:N implies it
    #[arg(long)]
    ledger_live: bool,
}

#[derive(Serialize)]
struct Row {
    path: String,
    address: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    xpub: Option<String>,
}

impl Row {
    fn new(path: &DerivationPath, address: Address, xpub: Option<String>) -> Self {
        Self {
            path: path.to_string(),
            address: address.to_string(),
            xpub,
        }
    }
}

impl Derive {
    pub(super) fn run(self, context: &Context) -> Result<()> {
        let (root, ledger) = (context.hd_root()?, context.ledger()?);
        let first = match context.hd_path()? {
            Some(path) => path,
            None if root.is_some_and(|root| root.depth() > 0) => {
                "0".parse().map_err(Error::input)?
            }
            None => DerivationPath::default(),
        };
        let is_live = self.ledger_live || context.has_ledger_live_path();
        let place = if is_live {
            2
        } else {
            first.steps().len().saturating_sub(1)
        };
        let path = |offset| {
            first
                .advanced(place, offset)
                .map_err(|error| Error::input(error).within("--hd-path"))
        };
        path(self.count.saturating_sub(1))?;

        // What lies above the step that counts is derived once.
        let above = |root: &HdNode| {
            first.steps()[..place]
                .iter()
                .try_fold(root.clone(), |node, &step| node.child(step))
        };
        let parent = root.map(above).transpose().map_err(Error::input)?;
        let row = |offset| match (&parent, ledger, path(offset)?) {
            (Some(parent), _, path) => {
                let node = path.steps()[place + 1..]
                    .iter()
                    .fold(parent.child(path.steps()[place]), |node, &step| {
                        node?.child(step)
                    });
                let node = node.map_err(Error::input)?;
                Ok(Row::new(
                    &path,
                    node.address(),
                    Some(node.extended_public_key()),
                ))
            }
            (_, Some(ledger), path) => {
                let account = ledger.at(path.clone()).map_err(Error::failed)?;
                Ok(Row::new(
                    &path,
                    abide_wallet::Signer::address(&account),
                    None,
                ))
            }
            _ => Err(Error::input(
                "accounts can be derived only from a mnemonic, an extended key or a Ledger",
            )),
        };
        row(0)?;
        if let Some(parent) = parent.as_ref().filter(|_| !is_live && !context.json()) {
            context.note(format!(
                "The parent of these keys is {}",
                parent.extended_public_key()
            ));
        }

        let mut out = BufWriter::new(context.raw_output());
        for start in (0..self.count).step_by(BATCH) {
            let offsets = start..self.count.min(start.saturating_add(BATCH as u32));
            for row in offsets
                .into_par_iter()
                .map(row)
                .collect::<Result<Vec<Row>>>()?
            {
                match (context.json(), &row.xpub) {
                    (true, _) => writeln!(
                        out,
                        "{}",
                        serde_json::to_string(&row).map_err(Error::failed)?
                    )?,
                    (false, Some(xpub)) => writeln!(out, "{}  {}  {xpub}", row.path, row.address)?,
                    (false, None) => writeln!(out, "{}  {}", row.path, row.address)?,
                }
            }
        }
        Ok(out.flush()?)
    }
}
