//! Which of a transaction's signatures count.

use abide_primitives::Address;

use crate::{SafeFile, SafeSignature, SignatureKind};

/// A transaction's signatures, each with whether it counts.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    signatures: Vec<(SafeSignature, Standing)>,
}

/// Whether a signature counts, and if not, why.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Standing {
    /// The Safe will take it.
    Valid,
    /// No node was asked who the owners are.
    Unchecked,
    /// It is an outsider's, or was made for another transaction.
    NotAnOwner,
    /// It names an owner who has not called `approveHash`.
    NotApproved,
    /// The contract that it names does not accept it.
    Rejected,
}

impl Standing {
    /// Returns the status's name in JSON, such as `not-an-owner`.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Valid => "valid",
            Self::Unchecked => "unchecked",
            Self::NotAnOwner => "not-an-owner",
            Self::NotApproved => "not-approved",
            Self::Rejected => "rejected",
        }
    }
}

impl Tally {
    /// The signatures of `file`, for where there is no node to verify them.
    pub fn unchecked(file: &SafeFile) -> Self {
        let mut tally = Self::default();
        for signature in file.signatures() {
            tally.push(signature.clone(), Standing::Unchecked);
        }
        tally
    }

    /// Every signature, with its standing.
    pub fn signatures(&self) -> &[(SafeSignature, Standing)] {
        &self.signatures
    }

    /// One valid signature for each owner who has one.
    pub fn valid(&self) -> Vec<SafeSignature> {
        self.distinct(|_, standing| standing == Standing::Valid)
    }

    /// The owners whose signatures count. With no node, these are the accounts that the ECDSA
    /// signatures recover to.
    pub fn signers(&self) -> Vec<Address> {
        let counted = self.distinct(|kind, standing| match standing {
            Standing::Unchecked => matches!(kind, SignatureKind::Ecdsa | SignatureKind::EthSign),
            standing => standing == Standing::Valid,
        });
        counted.iter().map(SafeSignature::signer).collect()
    }

    pub(crate) fn push(&mut self, signature: SafeSignature, standing: Standing) {
        self.signatures.push((signature, standing));
    }

    fn distinct(&self, counts: impl Fn(SignatureKind, Standing) -> bool) -> Vec<SafeSignature> {
        let mut seen = std::collections::HashSet::new();
        let counted = self.signatures.iter();
        counted
            .filter(|(one, standing)| counts(one.kind(), *standing) && seen.insert(one.signer()))
            .map(|(signature, _)| signature.clone())
            .collect()
    }
}
