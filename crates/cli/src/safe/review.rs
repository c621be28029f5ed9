//! All that a signer should know of a Safe transaction.

use abide_explain::{Explainer, Explanation, Registry, Warning};
use abide_primitives::{Address, B256, U256};
use abide_safe::{Safe, SafeError, SafeFile, SafeTx, Tally, contract, multi_send};
use serde::Serialize;

use super::{configured_service, describe};
use crate::context::{chain_name, name_of};
use crate::contract::{offline_registry, registry};
use crate::screen::{Rows, SafeStatus, Screen, show_trace};
use crate::{Context, Error, Result, Style, Target, Text};

/// A transaction with its signatures verified and its effects explained, as far as a node allows.
pub(crate) struct Review<'a> {
    pub(crate) file: SafeFile,
    /// `None` where there is no node.
    pub(crate) safe: Option<Safe>,
    pub(crate) tally: Tally,
    pub(crate) explanation: Explanation,
    registry: Registry<'a>,
    /// The transaction of another Safe that this one approves, if that is known.
    approved: Option<Box<Review<'a>>>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct ReviewJson<'a> {
    safe: String,
    chain_id: Option<u64>,
    nonce: NonceJson,
    domain_hash: B256,
    message_hash: B256,
    safe_tx_hash: B256,
    threshold: Option<usize>,
    signers: Vec<String>,
    signatures: Vec<SignatureJson>,
    #[serde(flatten)]
    explanation: &'a Explanation,
    #[serde(skip_serializing_if = "Option::is_none")]
    approves: Option<Box<ReviewJson<'a>>>,
}

#[derive(Serialize)]
struct SignatureJson {
    signer: String,
    kind: &'static str,
    status: &'static str,
}

/// A number, or a decimal string if no Safe will ever count that far.
#[derive(Serialize)]
#[serde(untagged)]
pub(crate) enum NonceJson {
    Number(u32),
    Text(String),
}

impl From<U256> for NonceJson {
    fn from(nonce: U256) -> Self {
        u32::try_from(nonce).map_or_else(|_| Self::Text(nonce.to_string()), Self::Number)
    }
}

impl<'a> Review<'a> {
    /// Reviews `file` against `safe`, or with none, offline. `signer` is who is about to sign it.
    pub(crate) fn new(
        context: &'a Context,
        file: SafeFile,
        safe: Option<Safe>,
        target: Option<(&Target, Address)>,
        signer: Option<Address>,
    ) -> Result<Self> {
        let _ahead = context.read_ahead();
        let approved = Self::of_approved(context, &file, safe.as_ref())?;
        let mut review = Self::alone(context, file, safe, target, signer)?;
        let warnings = approved.iter().flat_map(Self::warnings_for_approver);
        review.explanation.warnings.extend(warnings);
        review.approved = approved.map(Box::new);
        Ok(review)
    }

    /// Reviews the transaction of another Safe that `file` approves, if there is one and it is known.
    pub(crate) fn of_approved(
        context: &'a Context,
        file: &SafeFile,
        safe: Option<&Safe>,
    ) -> Result<Option<Self>> {
        let owner = Some(file.transaction().domain.safe);
        let review = |(file, safe)| Self::alone(context, file, safe, None, owner);
        approved(context, file, safe)?.map(review).transpose()
    }

    /// Its warnings, as those of a transaction that approves it.
    pub(crate) fn warnings_for_approver(&self) -> Vec<Warning> {
        let within =
            |one: &Warning| Warning::new(one.kind, format!("in what it approves, {}", one.message));
        self.explanation.warnings.iter().map(within).collect()
    }

    /// Its screen, as it stands above that of a transaction that approves it.
    pub(crate) fn render_for_approver(&self, context: &Context, whole: bool) -> Result<Text> {
        let mut text = Text::new();
        text.styled(
            Style::Heading,
            "It approves this transaction of another Safe:",
        )
        .newline();
        text.append(&self.render(context, whole)?).newline();
        text.styled(Style::Heading, "The approval itself:")
            .newline();
        Ok(text)
    }

    fn alone(
        context: &'a Context,
        file: SafeFile,
        safe: Option<Safe>,
        target: Option<(&Target, Address)>,
        signer: Option<Address>,
    ) -> Result<Self> {
        let (transaction, (target, address)) = (file.transaction(), target.unzip());
        let mut registry = match safe {
            Some(_) => registry(context, target, address),
            None => offline_registry(context, target, address, transaction.domain.chain_id),
        };
        describe(context, &mut registry, transaction, safe.is_some());
        let (tally, explanation) = match &safe {
            None => (
                Tally::unchecked(&file),
                registry.explain_safe_transaction(transaction),
            ),
            Some(safe) => {
                let (provider, block) = (context.provider()?, context.block()?.unwrap_or_default());
                provider.prefetch_simulation(&[], block);
                let tally = safe.tally(provider, &file)?;
                let explainer = Explainer::new(provider, &registry).at(block);
                let explanation =
                    explainer.safe_transaction(safe, transaction, &tally.valid(), signer);
                (tally, explanation)
            }
        };
        Ok(Self {
            file,
            safe,
            tally,
            explanation,
            registry,
            approved: None,
        })
    }

    pub(crate) fn transaction(&self) -> &SafeTx {
        self.file.transaction()
    }

    /// Returns its screen. A signer's is `whole`: it folds no call.
    pub(crate) fn render(&self, context: &Context, whole: bool) -> Result<Text> {
        let mut text = Text::new();
        if let Some(approved) = &self.approved {
            text.append(&approved.render_for_approver(context, whole)?);
        }
        let stated = self.transaction().domain.chain_id;
        let mut chain = Rows::default();
        match (&self.safe, stated) {
            (Some(_), _) => chain.add("chain", chain_name(context)?),
            (None, Some(id)) => chain.add("chain", name_of(id)),
            (None, None) => {}
        }
        let chain_id = self
            .safe
            .as_ref()
            .map(Safe::chain_id)
            .or(stated)
            .unwrap_or(0);
        let status = SafeStatus {
            transaction: self.transaction(),
            safe: self.safe.as_ref(),
            tally: &self.tally,
            has_approved: self.approved.is_some(),
            shows_every_call: whole,
        };
        let screen = Screen::new(context, &self.registry, chain_id);
        text.append(&screen.render_safe_transaction(&self.explanation, &status, &chain));
        Ok(text)
    }

    /// Prints `screen` as the command's result, or with `--json` the review itself.
    pub(crate) fn print(&self, context: &Context, screen: Text) -> Result<()> {
        let warnings = &self.explanation.warnings;
        match context.json() {
            true => context
                .check_warnings(warnings)
                .and_then(|()| context.print_json(&self.json())),
            false => context
                .print(screen)
                .and_then(|()| context.check_warnings(warnings)),
        }
    }

    /// Refuses a transaction whose nonce is used.
    pub(crate) fn check_nonce(&self) -> Result<()> {
        let mut safe = self.safe.iter();
        safe.try_for_each(|safe| check_unused(safe, self.transaction()))
    }

    /// Fails as the transaction would, unless that is `forced`.
    pub(crate) fn check_failure(&self, context: &Context, forced: bool) -> Result<()> {
        let Some(failure) = &self.explanation.failure else {
            let mut approved = self.approved.iter();
            return approved.try_for_each(|one| one.check_failure(context, forced));
        };
        if forced {
            context.warn("going on because of --force, although it would fail now");
            return Ok(());
        }
        show_trace(context, &self.registry, &self.explanation)?;
        let entry = self
            .failed_entry()
            .map(|index| format!("call {} of the batch fails\n", index + 1));
        Err(Error::from(failure.clone()).with_hint(format_args!(
            "{}nothing was signed; if an earlier transaction will make it work, pass --force",
            entry.unwrap_or_default()
        )))
    }

    /// The index of the call at which its batch fails.
    pub(crate) fn failed_entry(&self) -> Option<usize> {
        let call = &self.transaction().call;
        let mut frames = Vec::from_iter(&self.explanation.trace);
        while let Some(frame) = frames.pop() {
            if frame.call.kind.is_delegate() && frame.call.data == call.data {
                let is_failed = frame.calls.last()?.failure.is_some();
                return (is_failed && multi_send::argument(&call.data).is_some())
                    .then(|| frame.calls.len() - 1);
            }
            frames.extend(&frame.calls);
        }
        None
    }

    fn json(&self) -> ReviewJson<'_> {
        let transaction = self.transaction();
        let signatures = self.tally.signatures().iter();
        let signatures = signatures.map(|(signature, standing)| SignatureJson {
            signer: signature.signer().to_string(),
            kind: signature.kind().as_str(),
            status: standing.as_str(),
        });
        ReviewJson {
            safe: transaction.domain.safe.to_string(),
            chain_id: transaction.domain.chain_id,
            nonce: transaction.nonce.into(),
            domain_hash: transaction.domain.hash(),
            message_hash: transaction.message_hash(),
            safe_tx_hash: transaction.hash(),
            threshold: self.safe.as_ref().map(|safe| safe.threshold),
            signers: self
                .tally
                .signers()
                .iter()
                .map(Address::to_string)
                .collect(),
            signatures: signatures.collect(),
            explanation: &self.explanation,
            approves: self.approved.as_ref().map(|one| Box::new(one.json())),
        }
    }
}

/// Refuses a transaction whose nonce the Safe has used.
pub(crate) fn check_unused(safe: &Safe, transaction: &SafeTx) -> Result<()> {
    match transaction.nonce < safe.nonce {
        true => Err(Error::input(format!(
            "the Safe has used nonce {}, for this transaction or another; its next is {}",
            transaction.nonce, safe.nonce
        ))),
        false => Ok(()),
    }
}

/// The transaction whose hash `file` approves, from the file itself or else from the service.
fn approved(
    context: &Context,
    file: &SafeFile,
    owner: Option<&Safe>,
) -> Result<Option<(SafeFile, Option<Safe>)>> {
    let call = &file.transaction().call;
    let Some(hash) = contract::decode_approval(&call.data) else {
        return Ok(None);
    };
    let enclosed = file.approved().cloned().map(SafeFile::new);
    if owner.is_none() {
        return Ok(enclosed.map(|file| (file, None)));
    }
    let safe = match Safe::read(
        context.provider()?,
        call.to,
        context.block()?.unwrap_or_default(),
    ) {
        Err(SafeError::NotASafe { .. }) if enclosed.is_none() => return Ok(None),
        safe => safe?,
    };
    let file = match (enclosed, configured_service(context, &safe)?) {
        (None, Some(service)) => service.transaction(&safe, hash)?,
        (enclosed, _) => enclosed,
    };
    Ok(file.map(|file| (file, Some(safe))))
}
