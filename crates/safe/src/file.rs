//! The file that a Safe's owners pass around.

use std::fmt;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;
use std::str::FromStr;

use abide_abi::{RawObject, TypedData};
use abide_primitives::text::decode_file;
use abide_primitives::{U256, excerpt, hex};
use serde::Serializer;
use serde_json::Value as Json;
use serde_json::value::RawValue;

use crate::fields::{self, Fields, fault};
use crate::transaction::TYPE;
use crate::{Domain, FormatError, SafeCall, SafeSignature, SafeTx, contract};

/// A Safe transaction with the signatures collected so far.
///
/// Its text, which `FromStr` reads and `Display` writes, is the JSON of `eth_signTypedData_v4` with a
/// list of hex strings added as `signatures`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SafeFile {
    transaction: SafeTx,
    signatures: Vec<SafeSignature>,
    approved: Option<SafeTx>,
}

impl SafeFile {
    /// A transaction that nobody has signed.
    pub fn new(transaction: SafeTx) -> Self {
        Self {
            transaction,
            signatures: Vec::new(),
            approved: None,
        }
    }

    /// Encloses the transaction of another Safe whose hash this one approves, so that signers can see
    /// what they consent to. In the text it is `approves`.
    ///
    /// # Errors
    ///
    /// This transaction is not a call of that Safe's `approveHash` with that hash.
    pub fn with_approved(mut self, approved: SafeTx) -> Result<Self, FormatError> {
        let data = contract::encode_approval(approved.hash());
        if self.transaction.call != SafeCall::new(approved.domain.safe, U256::ZERO, data) {
            return Err(FormatError::new(
                "approves",
                "the message does not approve this transaction",
            ));
        }
        self.approved = Some(approved);
        Ok(self)
    }

    /// The enclosed transaction of another Safe, which this one is known to approve.
    pub fn approved(&self) -> Option<&SafeTx> {
        self.approved.as_ref()
    }

    /// The transaction.
    pub fn transaction(&self) -> &SafeTx {
        &self.transaction
    }

    /// The signatures in the file's order. Their signers need not be owners.
    pub fn signatures(&self) -> &[SafeSignature] {
        &self.signatures
    }

    /// Adds a signature, unless the file already has that very one.
    pub fn add_signature(&mut self, signature: SafeSignature) {
        if !self.signatures.contains(&signature) {
            self.signatures.push(signature);
        }
    }

    /// Adds these signatures to the file at `path`, and keeps all else that it has, signatures that
    /// were added since it was read included. The file is replaced in one step.
    ///
    /// # Errors
    ///
    /// The file cannot be replaced, or no longer holds this transaction. It is then unchanged.
    pub fn save_signatures(&self, path: &Path) -> io::Result<()> {
        let path = fs::canonicalize(path)?;
        let folder = path.parent().unwrap_or(&path);
        // The lock is on the folder because the file is replaced. Not every system can take it.
        let folder_lock = File::open(folder).ok();
        let _ = folder_lock.as_ref().map(File::lock);

        let bytes = fs::read(&path)?;
        let text = decode_file(&bytes).map_err(io::Error::other)?;
        let Some(updated) = self.merged_into(&text).map_err(io::Error::other)? else {
            return Ok(());
        };
        let mut replacement = tempfile::NamedTempFile::new_in(folder)?;
        replacement.write_all(&updated)?;
        let written = replacement.as_file();
        written.set_permissions(fs::metadata(&path)?.permissions())?;
        written.sync_all()?;
        replacement.persist(&path)?;
        Ok(())
    }

    /// The file `text` with the signatures that it lacks, or `None` if it lacks none.
    fn merged_into(&self, text: &str) -> Result<Option<Vec<u8>>, FormatError> {
        let saved: Self = text.parse()?;
        if saved.transaction != self.transaction {
            return Err(fault("it now holds another transaction"));
        }
        let mut merged = saved.clone();
        for signature in &self.signatures {
            merged.add_signature(signature.clone());
        }
        if merged == saved {
            return Ok(None);
        }
        let list = serde_json::to_string_pretty(&merged.signatures_json()).map_err(fault)?;
        let list = RawValue::from_string(list.replace('\n', "\n  ")).map_err(fault)?;
        let mut members: RawObject<'_> = serde_json::from_str(text).map_err(fault)?;
        members.take("signatures");
        members.0.push(("signatures".to_owned(), &list));
        let mut updated = Vec::new();
        serde_json::Serializer::pretty(&mut updated)
            .collect_map(members.0)
            .map_err(fault)?;
        updated.push(b'\n');
        Ok(Some(updated))
    }

    fn signatures_json(&self) -> Json {
        let signatures = self.signatures.iter();
        signatures.map(|one| hex::encode(one.encode())).collect()
    }
}

impl FromStr for SafeFile {
    type Err = FormatError;

    fn from_str(text: &str) -> Result<Self, FormatError> {
        let mut whole = Fields::parse(text)?;
        let transaction = read_transaction(text)?;
        let hash = transaction.hash();
        let read = |json| SafeSignature::decode_all(&fields::bytes(json)?, hash);
        let signatures = whole.optional("signatures", |json| fields::items(json, read))?;
        let approved = whole.optional("approves", |json| read_transaction(json.get()))?;
        let file = Self {
            signatures: signatures.into_iter().flatten().flatten().collect(),
            ..Self::new(transaction)
        };
        approved.into_iter().try_fold(file, Self::with_approved)
    }
}

impl fmt::Display for SafeFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut json = self.transaction.to_json();
        json["signatures"] = self.signatures_json();
        if let Some(approved) = &self.approved {
            json["approves"] = approved.to_json();
        }
        write!(f, "{json:#}")
    }
}

fn read_transaction(text: &str) -> Result<SafeTx, FormatError> {
    let mut whole = Fields::parse(text)?;
    let domain = whole.required("domain", read_domain)?;
    let transaction = whole.required("message", |json| {
        let mut message = Fields::read(json)?;
        let transaction = message.transaction(domain)?;
        reject_unread(&message).map(|()| transaction)
    })?;
    // A wallet hashes by the file's `types`, and must sign what is shown here.
    let typed: TypedData = text.parse().map_err(fault)?;
    if typed.encoded_type() != TYPE || typed.digest() != transaction.hash() {
        return Err(FormatError::new(
            "types",
            "they are not those of a Safe transaction with this domain",
        ));
    }
    Ok(transaction)
}

fn read_domain(json: &RawValue) -> Result<Domain, FormatError> {
    let mut domain = Fields::read(json)?;
    let safe = domain.required("verifyingContract", fields::address)?;
    let chain_id = domain.optional("chainId", fields::chain_id)?;
    reject_unread(&domain).map(|()| Domain::new(safe, chain_id))
}

/// A field that is not signed could still mislead whoever reads the file.
fn reject_unread(fields: &Fields<'_>) -> Result<(), FormatError> {
    fields.unread().map_or(Ok(()), |name| {
        let name = excerpt(name);
        Err(fault(format_args!("a Safe signs no field called {name}")))
    })
}
