//! An owner's consent, in the forms that a Safe takes.

use abide_primitives::{Address, B256, Bytes, Signature, hash, signature};

use crate::{FormatError, words};

/// The bytes of `r`, `s` and `v`.
const SIZE: usize = 65;

/// One signature of a Safe transaction, with the account that it speaks for.
///
/// An ECDSA signature of anything else still recovers to some address, so a signature counts only if
/// its signer is an owner. The other two kinds merely name their signer, and the chain must confirm
/// them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SafeSignature {
    signer: Address,
    form: Form,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Form {
    Ecdsa(Signature),
    EthSign(Signature),
    ApprovedHash,
    Contract(Bytes),
}

/// How an owner gave consent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SignatureKind {
    /// By signing the typed data. Its `v` is 27 or 28.
    Ecdsa,
    /// By signing the safeTxHash as a message. Its `v` is 31 or 32.
    EthSign,
    /// By calling `approveHash`, or by sending the transaction. Its `v` is 1.
    ApprovedHash,
    /// As a contract that answers `isValidSignature`. Its `v` is 0.
    Contract,
}

impl SignatureKind {
    /// Returns the kind's name in JSON, such as `approved-hash`.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Ecdsa => "ecdsa",
            Self::EthSign => "eth-sign",
            Self::ApprovedHash => "approved-hash",
            Self::Contract => "contract",
        }
    }
}

impl SafeSignature {
    /// The signature of an owner who has called `approveHash`, or who sends the transaction.
    pub fn approved(owner: Address) -> Self {
        Self {
            signer: owner,
            form: Form::ApprovedHash,
        }
    }

    /// The signature of an owner that is a contract, with the bytes that it will be asked about.
    pub fn contract(owner: Address, data: impl Into<Bytes>) -> Self {
        Self {
            signer: owner,
            form: Form::Contract(data.into()),
        }
    }

    /// Reads one signature of the safeTxHash `hash`, or several as `execTransaction` takes them.
    /// A lone ECDSA signature may also be in EIP-2098's form, or have a `v` of 0 or 1.
    ///
    /// # Errors
    ///
    /// The bytes are cut short, a `v` is unknown, or no key can have made a signature.
    pub fn decode_all(bytes: &[u8], hash: B256) -> Result<Vec<Self>, FormatError> {
        if let Ok(compact) = <&[u8; 64]>::try_from(bytes) {
            let signature = Self::from_ecdsa(Signature::from_erc2098(compact), hash)?;
            return Ok(vec![signature]);
        }
        // Contracts' data follows the fixed parts, so the first of it is where they end.
        let (mut signatures, mut fixed_end) = (Vec::new(), bytes.len());
        while signatures.is_empty() || signatures.len() * SIZE < fixed_end {
            let start = signatures.len() * SIZE;
            let part = bytes.get(start..fixed_end).and_then(<[u8]>::first_chunk);
            let Some(part) = part else {
                let found = fixed_end.saturating_sub(start);
                let fault = format_args!("a signature takes {SIZE} bytes, and this has {found}");
                return Err(FormatError::new("", fault));
            };
            let signature = Self::decode(part, start + SIZE, bytes, hash)?;
            if signature.kind() == SignatureKind::Contract {
                fixed_end = fixed_end.min(words::read_size(part, 32).unwrap_or(fixed_end));
            }
            signatures.push(signature);
        }
        Ok(signatures)
    }

    /// Packs signatures as `execTransaction` takes them: by ascending signer, and one for each.
    pub(crate) fn encode_all(signatures: &[Self]) -> Vec<u8> {
        let mut sorted = Vec::from_iter(signatures);
        sorted.sort_by_key(|signature| signature.signer);
        sorted.dedup_by_key(|signature| signature.signer);
        let (mut fixed, mut dynamic) = (Vec::new(), Vec::new());
        for Self { signer, form } in &sorted {
            let named = |s: B256, v: u8| [&signer.into_word()[..], &s[..], &[v]].concat();
            fixed.extend(match form {
                Form::Ecdsa(signature) => signature.as_bytes().to_vec(),
                Form::EthSign(signature) => {
                    let [r_and_s @ .., v] = signature.as_bytes();
                    [&r_and_s[..], &[v + 4]].concat()
                }
                Form::ApprovedHash => named(B256::ZERO, 1),
                Form::Contract(data) => {
                    let offset = words::number(sorted.len() * SIZE + dynamic.len());
                    dynamic.extend_from_slice(words::number(data.len()).as_slice());
                    dynamic.extend_from_slice(data);
                    named(offset, 0)
                }
            });
        }
        [fixed, dynamic].concat()
    }

    /// The bytes of this signature alone.
    pub fn encode(&self) -> Vec<u8> {
        Self::encode_all(std::slice::from_ref(self))
    }

    /// The account that it recovers to or names.
    pub fn signer(&self) -> Address {
        self.signer
    }

    /// How the signer gave consent.
    pub fn kind(&self) -> SignatureKind {
        match self.form {
            Form::Ecdsa(_) => SignatureKind::Ecdsa,
            Form::EthSign(_) => SignatureKind::EthSign,
            Form::ApprovedHash => SignatureKind::ApprovedHash,
            Form::Contract(_) => SignatureKind::Contract,
        }
    }

    /// The bytes that a contract owner is asked about.
    #[cfg(feature = "rpc")]
    pub(crate) fn contract_data(&self) -> Option<&Bytes> {
        match &self.form {
            Form::Contract(data) => Some(data),
            _ => None,
        }
    }

    /// An ECDSA signature, read as one of `hash` as a message. `personal_sign` gives a `v` of 27 or
    /// 28 too, so only the list of owners tells which was meant.
    pub fn to_eth_sign(&self, hash: B256) -> Option<Self> {
        match self.form {
            Form::Ecdsa(signature) => Self::from_eth_sign(signature, hash).ok(),
            _ => None,
        }
    }

    pub(crate) fn from_ecdsa(signature: Signature, hash: B256) -> Result<Self, FormatError> {
        Ok(Self {
            signer: recover(hash, &signature)?,
            form: Form::Ecdsa(signature),
        })
    }

    fn from_eth_sign(signature: Signature, hash: B256) -> Result<Self, FormatError> {
        Ok(Self {
            signer: recover(hash::message(hash), &signature)?,
            form: Form::EthSign(signature),
        })
    }

    /// Reads one fixed part, which ends at `end` in `all`.
    fn decode(part: &[u8; SIZE], end: usize, all: &[u8], hash: B256) -> Result<Self, FormatError> {
        let [r_and_s @ .., v] = part;
        let with_parity = |parity| Signature::from_bytes_and_parity(r_and_s, parity);
        let r = B256::from_slice(&r_and_s[..32]);
        let owner = Some(Address::from_word(r)).filter(|owner| owner.into_word() == r);
        match (v, owner) {
            (0, Some(owner)) => words::read_size(part, 32)
                .filter(|&offset| offset >= end)
                .and_then(|offset| words::read_tail(all, offset))
                .map(|data| Self::contract(owner, data.to_vec()))
                .ok_or_else(|| FormatError::new("", "a contract's signature lacks its data")),
            (1, Some(owner)) => Ok(Self::approved(owner)),
            (0 | 27, _) => Self::from_ecdsa(with_parity(false), hash),
            (1 | 28, _) => Self::from_ecdsa(with_parity(true), hash),
            (31 | 32, _) => Self::from_eth_sign(with_parity(*v == 32), hash),
            _ => Err(FormatError::new(
                "",
                format_args!("its v is {v}, and a Safe takes 0, 1, 27, 28, 31 or 32"),
            )),
        }
    }
}

fn recover(digest: B256, signature: &Signature) -> Result<Address, FormatError> {
    let key = signature::recover(&digest, signature).map_err(|e| FormatError::new("", e))?;
    Ok(key.address())
}
