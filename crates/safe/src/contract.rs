//! The Safe contract's functions, events and storage, as versions 1.0.0 to 1.5.0 share them.

use abide_abi::{Interface, StorageKind, StorageLayout, StorageType, StorageVariable};
use abide_primitives::{Address, B256, Bytes, U256, b256, keccak256};

use crate::words;

/// The selector of `execTransaction`.
pub const EXEC_TRANSACTION: [u8; 4] = [0x6a, 0x76, 0x12, 0x02];
/// The selectors of `execTransactionFromModule` and of its form that returns data.
const EXEC_FROM_MODULE: [[u8; 4]; 2] = [[0x46, 0x87, 0x21, 0xa7], [0x52, 0x29, 0x07, 0x3f]];
/// The selector of `approveHash(bytes32)`.
const APPROVE_HASH: [u8; 4] = [0xd4, 0xd9, 0xbd, 0xcd];
/// The first topic of `ExecutionFailure(bytes32,uint256)`.
const EXECUTION_FAILURE: B256 =
    b256!("0x23428b18acfb3ea64b08dc0c1d296ea9c09702c09083ca5272e64d115b687d23");
/// The slot of the number of owners.
pub const OWNER_COUNT_SLOT: U256 = slot(3);
/// The slot of the nonce.
pub const NONCE_SLOT: U256 = slot(5);

pub(crate) const SINGLETON_SLOT: U256 = slot(0);
pub(crate) const MODULES_SLOT: U256 = slot(1);
pub(crate) const OWNERS_SLOT: U256 = slot(2);
pub(crate) const THRESHOLD_SLOT: U256 = slot(4);
const SIGNED_MESSAGES_SLOT: U256 = slot(7);
const APPROVED_HASHES_SLOT: U256 = slot(8);

const fn slot(number: u64) -> U256 {
    U256::from_limbs([number, 0, 0, 0])
}

/// The functions that act on a Safe or describe it, and its events. An event that later versions
/// index differently is there in both forms.
pub fn interface() -> Interface {
    let lines = include_str!("contract.txt").lines();
    lines.filter_map(|line| line.parse().ok()).collect()
}

/// The variables of a Safe, with the three that it keeps at hashed slots.
pub fn layout() -> StorageLayout {
    let value = |label: &str, size: u8| {
        (
            label.to_owned(),
            StorageType::new(label, U256::from(size), StorageKind::Value),
        )
    };
    let mapping = |id: &str, key: &str, value: &str, label: &str| {
        let (key, value) = (key.to_owned(), value.to_owned());
        let kind = StorageKind::Mapping { key, value };
        (id.to_owned(), StorageType::new(label, U256::from(32), kind))
    };
    let types = [
        value("address", 20),
        value("uint256", 32),
        value("bytes32", 32),
        mapping("list", "address", "address", "mapping(address => address)"),
        mapping(
            "hashes",
            "bytes32",
            "uint256",
            "mapping(bytes32 => uint256)",
        ),
        mapping(
            "approvals",
            "address",
            "hashes",
            "mapping(address => mapping(bytes32 => uint256))",
        ),
    ];
    let [guard, module_guard, fallback_handler] = hashed_slots();
    let variables = [
        ("singleton", SINGLETON_SLOT, "address"),
        ("modules", MODULES_SLOT, "list"),
        ("owners", OWNERS_SLOT, "list"),
        ("ownerCount", OWNER_COUNT_SLOT, "uint256"),
        ("threshold", THRESHOLD_SLOT, "uint256"),
        ("nonce", NONCE_SLOT, "uint256"),
        ("signedMessages", SIGNED_MESSAGES_SLOT, "hashes"),
        ("approvedHashes", APPROVED_HASHES_SLOT, "approvals"),
        ("guard", guard, "address"),
        ("fallbackHandler", fallback_handler, "address"),
        ("moduleGuard", module_guard, "address"),
    ];
    let variables = variables.map(|(name, slot, ty)| StorageVariable::new(name, slot, 0, ty));
    StorageLayout::new(variables.to_vec(), types)
}

/// The slots of the guard, the module guard and the fallback handler.
pub(crate) fn hashed_slots() -> [U256; 3] {
    [
        "guard_manager.guard.address",
        "module_manager.module_guard.address",
        "fallback_manager.handler.address",
    ]
    .map(|name| keccak256(name).into())
}

/// Whether calldata has a Safe make a call, on its owners' word or a module's.
pub fn is_execution(calldata: &[u8]) -> bool {
    let selector = calldata.first_chunk();
    selector.is_some_and(|own| *own == EXEC_TRANSACTION || EXEC_FROM_MODULE.contains(own))
}

/// Whether a log with these topics is `ExecutionFailure`, which a Safe emits in place of reverting.
pub fn is_failure_event(topics: &[B256]) -> bool {
    topics.first() == Some(&EXECUTION_FAILURE)
}

/// Whether a revert's reason is that a signature is no owner's, or that an approval is missing.
pub fn is_signature_refusal(reason: &str) -> bool {
    matches!(
        reason,
        "GS024" | "GS025" | "GS026" | "Hash has not been approved" | "Invalid owner provided"
    )
}

/// The hash in the calldata of `approveHash`, or `None` for any other calldata.
pub fn decode_approval(calldata: &[u8]) -> Option<B256> {
    calldata
        .strip_prefix(&APPROVE_HASH)?
        .first_chunk()
        .map(B256::from)
}

/// The calldata with which an owner approves a safeTxHash on the chain.
pub fn encode_approval(hash: B256) -> Bytes {
    [&APPROVE_HASH[..], hash.as_slice()].concat().into()
}

/// The slot that is not zero once `owner` has approved `hash`.
pub fn approval_slot(owner: Address, hash: B256) -> U256 {
    entry_slot(hash, entry_slot(owner.into_word(), APPROVED_HASHES_SLOT))
}

/// The slot that is not zero once the Safe has signed the message with this hash.
pub fn signed_message_slot(hash: B256) -> U256 {
    entry_slot(hash, SIGNED_MESSAGES_SLOT)
}

pub(crate) fn entry_slot(key: B256, mapping: U256) -> U256 {
    keccak256(words::join(&[key, mapping.into()])).into()
}

/// What one of the Safe's revert codes, such as `GS026`, means.
pub fn describe_code(code: &str) -> Option<&'static str> {
    Some(match code {
        "GS000" | "GS002" => "the Safe's set-up call failed",
        "GS001" => "the Safe has no threshold",
        "GS010" => "too little gas for safeTxGas",
        "GS011" | "GS012" => "the Safe cannot pay the gas refund",
        "GS013" => "the Safe's call failed",
        "GS020" => "too few signatures",
        "GS021" | "GS022" | "GS023" | "GS027" => "a contract's signature is malformed",
        "GS024" => "a contract owner rejects its signature",
        "GS025" => "an owner has not approved the hash",
        "GS026" => "a signature is not an owner's, or is out of order",
        "GS030" => "only an owner can approve a hash",
        "GS031" => "only the Safe itself can call this",
        "GS100" | "GS200" => "the Safe is already set up",
        "GS101" => "that address cannot be a module",
        "GS102" => "the module is already enabled",
        "GS103" => "prevModule does not come before that module",
        "GS104" => "only an enabled module can call this",
        "GS201" => "the threshold would exceed the number of owners",
        "GS202" => "the threshold must be at least 1",
        "GS203" => "that address cannot be an owner",
        "GS204" => "that address is already an owner",
        "GS205" => "prevOwner does not come before that owner",
        "GS300" | "GS301" => "that contract is not a guard",
        "GS400" => "the Safe cannot be its own fallback handler",
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_line_is_read_and_the_constants_are_its_hashes() {
        let interface = interface();
        let lines = include_str!("contract.txt").lines().count();
        assert_eq!(interface.fragments().count(), lines);
        let selector = |name| interface.function(name).unwrap().selector().0;
        assert_eq!(selector("execTransaction"), EXEC_TRANSACTION);
        assert_eq!(selector("approveHash"), APPROVE_HASH);
        let from_module = [
            "execTransactionFromModule",
            "execTransactionFromModuleReturnData",
        ];
        assert_eq!(from_module.map(selector), EXEC_FROM_MODULE);
        let failure = keccak256("ExecutionFailure(bytes32,uint256)");
        assert_eq!(failure, EXECUTION_FAILURE);
    }
}
