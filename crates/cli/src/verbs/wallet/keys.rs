//! New keys, and new keystores.

use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use abide_primitives::text::{self, Form};
use abide_wallet::{DerivationPath, Keystore, Language, Mnemonic, PrivateKey, Zeroizing};
use clap::Args;
use serde::Serialize;

use crate::{Context, Error, Result};

#[derive(Args)]
pub(super) struct New {
    /// How many words: 12, 15, 18, 21 or 24
    #[arg(long, value_name = "N", default_value = "12")]
    words: usize,
    /// The words' language
    #[arg(long, value_name = "CODE", default_value = "en")]
    #[arg(value_parser = Language::ALL.iter().map(|language| language.locale()).collect::<Vec<_>>())]
    language: String,
    /// Make a bare private key, with no mnemonic
    #[arg(long, conflicts_with_all = ["words", "language"])]
    key: bool,
    /// Put a bare key in this new keystore, and show no secret
    #[arg(long, value_name = "FILE", conflicts_with_all = ["words", "language"])]
    out: Option<PathBuf>,
}

#[derive(Args)]
pub(super) struct Encrypt {
    /// The new file (default: print the keystore)
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// A file with the new password, where --password-file holds the old one
    #[arg(long, value_name = "FILE")]
    new_password_file: Option<PathBuf>,
}

/// What `wallet new` prints with `--json`: the address, and one kind of secret.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct NewAccountJson<'a> {
    address: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    private_key: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    mnemonic: Option<&'a str>,
}

#[derive(Serialize)]
struct SavedKeystore {
    address: String,
    file: String,
}

impl New {
    pub(super) fn run(self, context: &Context) -> Result<()> {
        if let Some(out) = &self.out {
            return store(
                context,
                &PrivateKey::random().map_err(Error::failed)?,
                Some(out),
                None,
            );
        }
        let (name, secret, key) = if self.key {
            let key = PrivateKey::random().map_err(Error::failed)?;
            (
                "privateKey",
                Zeroizing::new(abide_primitives::hex::encode(key.to_bytes().as_slice())),
                key,
            )
        } else {
            let language = Language::ALL
                .iter()
                .find(|language| language.locale() == self.language);
            let mnemonic =
                Mnemonic::random(self.words, language.copied().unwrap_or(Language::English))
                    .map_err(Error::input)?;
            let key = mnemonic
                .derive("", &DerivationPath::default())
                .map_err(Error::failed)?;
            ("mnemonic", mnemonic.phrase(), key)
        };
        context
            .warn("whoever sees this secret owns the account; it is shown once and stored nowhere");
        // Written directly, so that no copy is left unwiped.
        let (mut out, address, secret) = (context.raw_output(), key.address(), secret.as_str());
        if !context.json() {
            return Ok(writeln!(
                out,
                "{:10}  {address}\n{name:10}  {secret}",
                "address"
            )?);
        }
        let account = NewAccountJson {
            address: address.to_string(),
            private_key: self.key.then_some(secret),
            mnemonic: (!self.key).then_some(secret),
        };
        serde_json::to_writer(&mut out, &account).map_err(std::io::Error::from)?;
        Ok(writeln!(out)?)
    }
}

impl Encrypt {
    pub(super) fn run(self, context: &Context) -> Result<()> {
        if context.hd_root()?.is_some() {
            context.warn(
                "the keystore holds this one key, and not the mnemonic or extended key above it",
            );
        }
        store(
            context,
            &context.private_key()?,
            self.out.as_deref(),
            self.new_password_file.as_deref(),
        )
    }
}

fn store(
    context: &Context,
    key: &PrivateKey,
    out: Option<&Path>,
    password_file: Option<&Path>,
) -> Result<()> {
    let exists = |path: &Path| {
        Error::input(format!(
            "{} exists, and is never overwritten",
            path.display()
        ))
    };
    if let Some(path) = out.filter(|path| path.symlink_metadata().is_ok()) {
        return Err(exists(path));
    }
    let password = context.new_password(password_file)?;
    if password.is_empty() {
        context.warn("the password is empty, so the keystore protects nothing");
    }
    if *Zeroizing::new(text::normalize(&password, Form::Nfkc)) != *password {
        context.warn(
            "the password changes under NFKC, which ethers applies and geth and Foundry do not; \
             they will take only its normalised form",
        );
    }
    let keystore = Keystore::encrypt(key, &password).map_err(Error::failed)?;
    let Some(path) = out else {
        return context.print_json(keystore.to_json());
    };
    keystore.save(path).map_err(|error| match error.kind() {
        ErrorKind::AlreadyExists => exists(path),
        _ => Error::failed(format!("cannot write {}: {error}", path.display())),
    })?;
    context.dump(
        "",
        &SavedKeystore {
            address: key.address().to_string(),
            file: path.display().to_string(),
        },
    )
}
