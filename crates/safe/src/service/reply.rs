//! The service's replies, which are a stranger's text.

use abide_chain::Response;
use abide_primitives::B256;
use serde_json::value::RawValue;
use serde_json::{Value as Json, json};

use crate::fields::{self, Fields, Result, fault};
use crate::{Domain, SafeFile, SafeSignature};

/// A transaction as the service gives it.
pub(super) struct Entry {
    file: SafeFile,
    claimed_hash: Option<B256>,
}

/// One page of a list. An entry that cannot be read does not hide the others.
pub(super) struct Page {
    pub(super) entries: Vec<Result<Entry>>,
    pub(super) has_next: bool,
}

impl Entry {
    pub(super) fn parse(reply: &Json, domain: Domain) -> Result<Self> {
        Self::read(Fields::parse(&reply.to_string())?, domain)
    }

    /// The transaction, if its fields give the hash `expected`.
    pub(super) fn verified(self, expected: B256) -> Result<SafeFile> {
        match self.file.transaction().hash() {
            hash if hash == expected => Ok(self.file),
            hash => Err(fault(format_args!(
                "the fields that it gives for {expected} have the hash {hash}, so they are another transaction"
            ))),
        }
    }

    pub(super) fn verified_as_claimed(self) -> Result<SafeFile> {
        let claimed = self.claimed_hash;
        self.verified(claimed.ok_or_else(|| fault("it has no safeTxHash"))?)
    }

    fn read(mut entry: Fields<'_>, domain: Domain) -> Result<Self> {
        if let Some(safe) = entry.optional("safe", fields::address)?
            && safe != domain.safe
        {
            return Err(fault(format_args!(
                "it is a transaction of another Safe, {safe}"
            )));
        }
        let mut file = SafeFile::new(entry.transaction(domain)?);
        let hash = file.transaction().hash();
        let signatures = |json: &RawValue| {
            let bytes = Fields::read(json)?.required("signature", fields::bytes)?;
            SafeSignature::decode_all(&bytes, hash)
        };
        // One that cannot be read counts for nothing, and must not keep the others from counting.
        let read = |json| fields::items(json, |one| Ok(signatures(one).unwrap_or_default()));
        let confirmations = entry.optional("confirmations", read)?.unwrap_or_default();
        for signature in confirmations.into_iter().flatten() {
            file.add_signature(signature);
        }
        let claimed_hash = entry.optional("safeTxHash", fields::deserialize)?;
        Ok(Self { file, claimed_hash })
    }
}

impl Page {
    pub(super) fn parse(reply: &Json, domain: Domain) -> Result<Self> {
        let text = reply.to_string();
        let mut page = Fields::parse(&text)?;
        let entry = |json| Ok(Fields::read(json).and_then(|entry| Entry::read(entry, domain)));
        Ok(Self {
            entries: page.required("results", |json| fields::items(json, entry))?,
            has_next: page.optional("next", Ok)?.is_some(),
        })
    }
}

/// Gives an empty success a body, and puts the reason for a refusal where `Fetch` looks for it.
pub(super) fn normalise(response: &mut Response) {
    if (200..300).contains(&response.status) {
        if response.body.trim_ascii().is_empty() {
            response.body = b"null".to_vec();
        }
    } else if let Ok(Json::Object(members)) = serde_json::from_slice(&response.body) {
        let reasons = members.iter().filter_map(|(name, value)| {
            let reason = value.get(0).unwrap_or(value).as_str()?;
            Some(match name.as_str() {
                "detail" | "message" | "nonFieldErrors" => reason.to_owned(),
                field => format!("{field}: {reason}"),
            })
        });
        let message = Vec::from_iter(reasons).join("; ");
        response.body = json!({"message": message}).to_string().into_bytes();
    }
}
