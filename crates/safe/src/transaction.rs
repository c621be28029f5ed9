//! What a Safe's owners sign.

use abide_abi::{Params, Reading, Type, TypedData};
use abide_primitives::{Address, B256, Bytes, U256, hex, keccak256};
use abide_wallet::{SignError, Signer};
use serde_json::{Value as Json, json};

use crate::contract::EXEC_TRANSACTION;
use crate::{Operation, SafeCall, SafeSignature, words};

/// The message's EIP-712 type in every version from 1.0.0 to 1.5.0.
pub(crate) const TYPE: &str = "SafeTx(address to,uint256 value,bytes data,uint8 operation,uint256 safeTxGas,uint256 baseGas,uint256 gasPrice,address gasToken,address refundReceiver,uint256 nonce)";
const DOMAIN_TYPE: &str = "EIP712Domain(uint256 chainId,address verifyingContract)";
const OLD_DOMAIN_TYPE: &str = "EIP712Domain(address verifyingContract)";

/// The Safe that a transaction is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Domain {
    /// The Safe's address.
    pub safe: Address,
    /// The chain's id, which only Safes from 1.3.0 on sign. Without it, a signature is good on
    /// every chain that has this Safe.
    pub chain_id: Option<u64>,
}

impl Domain {
    /// The domain of a Safe from 1.3.0 on, or with no chain id, that of an older one.
    pub fn new(safe: Address, chain_id: Option<u64>) -> Self {
        Self { safe, chain_id }
    }

    /// The domain hash that a hardware wallet shows, and that the Safe calls `domainSeparator`.
    pub fn hash(&self) -> B256 {
        let mut words = vec![keccak256(self.encoded_type())];
        words.extend(self.chain_id.map(|id| B256::from(U256::from(id))));
        words.push(self.safe.into_word());
        keccak256(words::join(&words))
    }

    fn encoded_type(&self) -> &'static str {
        self.chain_id.map_or(OLD_DOMAIN_TYPE, |_| DOMAIN_TYPE)
    }
}

/// A Safe transaction: one call, its nonce, and the terms of any gas refund.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct SafeTx {
    /// The Safe and its chain.
    pub domain: Domain,
    /// The call that the Safe makes.
    pub call: SafeCall,
    /// The gas for the call. If this or `gas_price` is not zero, a failed call does not revert the
    /// transaction, and uses up the nonce.
    pub safe_tx_gas: U256,
    /// Gas that is refunded on top of what the call uses.
    pub base_gas: U256,
    /// The price of the refund for each unit of gas. Zero means no refund.
    pub gas_price: U256,
    /// The token of the refund, or zero for the chain's coin.
    pub gas_token: Address,
    /// Who gets the refund, or zero for whoever sends the transaction.
    pub refund_receiver: Address,
    /// The Safe's nonce.
    pub nonce: U256,
}

impl SafeTx {
    /// A transaction with no gas refund.
    pub fn new(domain: Domain, call: SafeCall, nonce: U256) -> Self {
        Self {
            domain,
            call,
            safe_tx_gas: U256::ZERO,
            base_gas: U256::ZERO,
            gas_price: U256::ZERO,
            gas_token: Address::ZERO,
            refund_receiver: Address::ZERO,
            nonce,
        }
    }

    /// The message hash that a hardware wallet shows.
    pub fn message_hash(&self) -> B256 {
        let fields = self.field_words(keccak256(&self.call.data), self.nonce.into());
        keccak256([keccak256(TYPE).as_slice(), &fields].concat())
    }

    /// The safeTxHash, which owners sign and the Safe's events name.
    pub fn hash(&self) -> B256 {
        keccak256(self.preimage())
    }

    pub(crate) fn preimage(&self) -> Vec<u8> {
        let hashes = words::join(&[self.domain.hash(), self.message_hash()]);
        [b"\x19\x01", hashes.as_slice()].concat()
    }

    /// Has an owner sign it as typed data, and checks that the signature is that owner's.
    ///
    /// # Errors
    ///
    /// The signer fails, or gives a signature by another account.
    pub fn sign(&self, signer: &dyn Signer) -> Result<SafeSignature, SignError> {
        let data = self.to_json().to_string().parse::<TypedData>();
        let data = data.map_err(|error| SignError::Other(error.into()))?;
        SafeSignature::from_ecdsa(signer.sign_typed_data(&data)?, self.hash())
            .ok()
            .filter(|signature| signature.signer() == signer.address())
            .ok_or(SignError::WrongSigner(signer.address()))
    }

    /// The calldata of the Safe's `execTransaction`, with the signatures in the order that it needs.
    pub fn encode_execution(&self, signatures: &[SafeSignature]) -> Bytes {
        let (head, data) = (10 * 32, words::tail(&self.call.data));
        let fields = self.field_words(words::number(head), words::number(head + data.len()));
        let signatures = words::tail(&SafeSignature::encode_all(signatures));
        [&EXEC_TRANSACTION[..], &fields, &data, &signatures]
            .concat()
            .into()
    }

    /// The transaction and the packed signatures in the calldata of `execTransaction`, or `None` for
    /// any other calldata. Calldata has neither the domain nor the nonce.
    pub fn decode_execution(calldata: &[u8], domain: Domain, nonce: U256) -> Option<(Self, Bytes)> {
        use Type::{Address as A, Bytes as B, Uint};

        let word = || Uint(256);
        let types = [A, word(), B, Uint(8), word(), word(), word(), A, A, B];
        let arguments = calldata.strip_prefix(&EXEC_TRANSACTION)?;
        // Wallets append bytes of their own, which the Safe ignores.
        let values = Params::from_iter(types).decode(arguments, Reading::Lenient);
        let values = values.ok()?;
        let number = |index: usize| values.get(index)?.as_uint();
        let address = |index: usize| values.get(index)?.as_address();
        let bytes = |index: usize| values.get(index)?.as_bytes().map(Bytes::copy_from_slice);
        let transaction = Self {
            domain,
            call: SafeCall {
                operation: Operation::from_number(number(3)?.try_into().ok()?)?,
                to: address(0)?,
                value: number(1)?,
                data: bytes(2)?,
            },
            safe_tx_gas: number(4)?,
            base_gas: number(5)?,
            gas_price: number(6)?,
            gas_token: address(7)?,
            refund_receiver: address(8)?,
            nonce,
        };
        Some((transaction, bytes(9)?))
    }

    /// The JSON for `eth_signTypedData_v4`.
    pub(crate) fn to_json(&self) -> Json {
        let mut domain = json!({});
        if let Some(chain_id) = self.domain.chain_id {
            domain["chainId"] = json!(chain_id);
        }
        domain["verifyingContract"] = json!(self.domain.safe.to_string());
        json!({
            "types": {
                "EIP712Domain": fields_of(self.domain.encoded_type()),
                "SafeTx": fields_of(TYPE),
            },
            "primaryType": "SafeTx",
            "domain": domain,
            "message": self.message_json(),
        })
    }

    /// The ten fields, with checksummed addresses and with numbers as decimal strings.
    pub(crate) fn message_json(&self) -> Json {
        json!({
            "to": self.call.to.to_string(),
            "value": self.call.value.to_string(),
            "data": hex::encode(&self.call.data),
            "operation": self.call.operation.number(),
            "safeTxGas": self.safe_tx_gas.to_string(),
            "baseGas": self.base_gas.to_string(),
            "gasPrice": self.gas_price.to_string(),
            "gasToken": self.gas_token.to_string(),
            "refundReceiver": self.refund_receiver.to_string(),
            "nonce": self.nonce.to_string(),
        })
    }

    /// The ten words that the hash and `execTransaction` share, apart from the third and the last.
    fn field_words(&self, data: B256, last: B256) -> Vec<u8> {
        words::join(&[
            self.call.to.into_word(),
            self.call.value.into(),
            data,
            words::number(self.call.operation.number().into()),
            self.safe_tx_gas.into(),
            self.base_gas.into(),
            self.gas_price.into(),
            self.gas_token.into_word(),
            self.refund_receiver.into_word(),
            last,
        ])
    }
}

fn fields_of(encoded_type: &str) -> Json {
    let fields = encoded_type.split(['(', ',', ')']);
    fields
        .filter_map(|field| field.split_once(' '))
        .map(|(ty, name)| json!({"name": name, "type": ty}))
        .collect()
}
