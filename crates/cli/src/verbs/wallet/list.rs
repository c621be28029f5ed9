//! The accounts that this machine has.

use std::path::{Path, PathBuf};

use clap::Args;
use serde::Serialize;

use crate::context::keystores;
use crate::settings::SECRET_VARIABLES;
use crate::{Context, Result, Style, Text};

#[derive(Args)]
pub(super) struct List {
    /// List only the keystores in this folder (default: ~/.foundry/keystores, and variables)
    folder: Option<PathBuf>,
}

#[derive(Serialize)]
struct Row {
    /// What `--account` takes.
    account: String,
    kind: &'static str,
    /// A keystore need not state it, and none is decrypted to find out.
    address: Option<String>,
}

impl List {
    pub(super) fn run(self, context: &Context) -> Result<()> {
        let rows = match &self.folder {
            Some(folder) => {
                let files = keystores::files_in(folder)?.into_iter();
                files
                    .filter_map(|file| keystore_row(context, &file, &file))
                    .collect()
            }
            None => default_rows(context)?,
        };
        if rows.is_empty() {
            context.note(format!(
                "No account was found. `{} new --out FILE` makes a keystore.",
                context.command()
            ));
        }
        if context.json() {
            return rows.iter().try_for_each(|row| context.print_json(row));
        }
        let width = rows.iter().map(|row| row.account.chars().count()).max();
        let width = width.unwrap_or(0);
        rows.iter().try_for_each(|row| {
            let mut line = Text::new();
            line.styled(Style::Name, format_args!("{:width$}  ", row.account));
            match &row.address {
                Some(address) => line.plain(address),
                None => line.styled(Style::Dim, "(the file does not state its address)"),
            };
            context.print(line)
        })
    }
}

fn default_rows(context: &Context) -> Result<Vec<Row>> {
    let mut rows = Vec::new();
    for variable in SECRET_VARIABLES {
        match context.address_in(variable) {
            Ok(address) => rows.extend(address.map(|address| Row {
                account: format!("env:{variable}"),
                kind: "variable",
                address: Some(address.to_string()),
            })),
            Err(error) => context.warn(error),
        }
    }
    let folder = keystores::foundry_folder().filter(|folder| folder.is_dir());
    let files = folder.as_deref().map(keystores::files_in).transpose()?;
    let files = files.unwrap_or_default();
    match context.cast_keystore() {
        Ok(Some(file)) if !files.contains(&file) => {
            rows.extend(keystore_row(context, &file, &file))
        }
        Ok(_) => {}
        Err(error) => context.warn(error),
    }
    for file in &files {
        // A file of that name in the current folder would be opened first.
        let name = file
            .file_name()
            .map(Path::new)
            .filter(|name| !name.is_file());
        rows.extend(keystore_row(context, file, name.unwrap_or(file)));
    }
    Ok(rows)
}

fn keystore_row(context: &Context, file: &Path, name: &Path) -> Option<Row> {
    let keystore = keystores::read(file)
        .map_err(|error| context.warn(error))
        .ok()?;
    Some(Row {
        account: name.display().to_string(),
        kind: "keystore",
        address: keystore.address().map(|address| address.to_string()),
    })
}
