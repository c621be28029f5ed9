//! Every Rust path in the tables of `docs/ethers.md` exists. The compiler checks the list here, and
//! the test that the page and the list agree.

use std::collections::BTreeSet;
use std::str::FromStr;

use abide::abi::*;
use abide::asm::*;
use abide::chain::*;
use abide::cli::{Cli, Context, Error, Functions, Plugin};
use abide::primitives::fixed::Fixed;
use abide::primitives::integer::Integer;
use abide::primitives::signature::PublicKey;
use abide::primitives::*;
use abide::wallet::*;
use abide::{asm, cli};

type Answer = Result<Option<()>, ChainError>;

/// The paths as text. An item is whatever `use` can name, and a generic member needs its type.
macro_rules! compiled {
    (
        items: $($($item:ident)::+,)*;
        members: $($member:path $(as $ty:ty)?,)*;
        fields: $($owner:ident.$field:ident,)*
    ) => {{
        $({
            #[allow(unused_imports)]
            use $($item)::+ as _;
        })*
        $(let _ $(: $ty)? = $member;)*
        $(let _ = std::mem::offset_of!($owner, $field);)*
        [$(stringify!($($item)::+),)* $(stringify!($member),)* $(stringify!($owner.$field),)*]
    }};
}

fn listed() -> BTreeSet<String> {
    let paths = compiled! {
        items:
        Format::Full, Format::Json, Format::Minimal, Format::Sighash,
        Fragment::Constructor, Fragment::Error, Fragment::Event, Fragment::Fallback,
        Fragment::Function, Fragment::Receive, LinkKind, NodeKind::Data, NodeKind::Evaluation,
        NodeKind::Execution, NodeKind::Label, NodeKind::Link, NodeKind::Literal, NodeKind::Opcode,
        NodeKind::Placeholder, NodeKind::Scope, NodeKind::Verbatim, PublicKey, Reading::Lenient,
        Reading::Strict, Storage, TransactionType, Transport, Type::Array, Type::FixedArray,
        Type::Tuple, Value, Value::Hash, Values, WatchOnly, address::parse, address::to_icap,
        asm::Options, bytes::pad_left, bytes::pad_right, bytes::strip_zeros, ens::dns_encode,
        ens::namehash, ens::normalize, hash::Hasher, hash::Sha2, hash::hmac, hash::message,
        hash::pbkdf2, hash::ripemd160, hash::scrypt, hash::sha256, hash::sha512, hex::decode,
        hex::decode_array, hex::digits, hex::encode, hex::encode_quantity, maxonrow::ADDRESS_ZERO,
        maxonrow::CIN_PER_MXW, maxonrow::MXW, maxonrow::address, maxonrow::checksum_hash,
        maxonrow::decode_signature, maxonrow::format_address, maxonrow::parse_address,
        maxonrow::recover, maxonrow::verify, random::bytes, random::fill, random::shuffle,
        signature::decode, signature::join_v, signature::parse, signature::recover,
        signature::split_v, signature::verify_message, std::ptr::eq, text::Form,
        text::Invalid::Error, text::Invalid::Ignore, text::Invalid::Replace, text::Utf8Reason,
        text::decode, text::decode_bytes32, text::decode_with, text::encode_bytes32, text::escape,
        text::nameprep, text::normalize, units::ETHER_SYMBOL, units::commify, units::format,
        units::format_integer, units::format_signed, units::pad, units::parse, units::parse_signed,;
        members:
        AccessListItem::list_from_json, Address::ZERO, Address::create,
        Address::create2 as fn(_, B256, B256) -> _, Address::from_str, Address::to_string,
        Assembly::code, Authorization::authority, Authorization::signing_hash, B256::ZERO,
        Cli::default_plugin as fn(_, Functions) -> _, Cli::new as fn(String) -> _,
        Cli::plugin as fn(_, String, Functions) -> _, Cli::run,
        Cli::run_with as fn(_, Vec<String>) -> _, Cli::usage, Constructor::encode_deploy,
        Constructor::from_str, Constructor::gas, Constructor::mutability, Context::accounts,
        Context::address, Context::address_or_zero, Context::dump as fn(_, _, &u8) -> _,
        Context::gas_limit, Context::gas_price, Context::network, Context::nonce, Context::provider,
        Contract::deploy, Contract::method, Contract::new, Contract::with_signer,
        CustomError::decode, CustomError::encode, CustomError::from_str, CustomError::selector,
        CustomError::signature, DerivationPath::default, DerivationPath::ethereum,
        DerivationPath::ledger_live, Disassembly::get, Disassembly::new, Disassembly::to_string,
        Ens::resolve, Error::failed as fn(String) -> _, Error::input as fn(String) -> _,
        Error::usage as fn(String) -> _, Event::decode_data, Event::decode_log,
        Event::encode_filter, Event::encode_log, Event::from_str, Event::is_anonymous,
        Event::signature, Event::topic, Fetch::allow_insecure, Fetch::get, Fetch::new,
        Fetch::on_response as fn(_, fn(&mut Response)) -> _, Fetch::post, Fetch::with_basic_auth,
        Fetch::with_header, Fetch::with_timeout, Fixed::ceiling, Fixed::checked_add,
        Fixed::checked_div, Fixed::checked_mul, Fixed::checked_sub, Fixed::cmp, Fixed::floor,
        Fixed::format, Fixed::from_be_bytes, Fixed::from_str, Fixed::from_value, Fixed::is_zero,
        Fixed::parse, Fixed::round, Fixed::scaled, Fixed::to_f64, Fixed::to_format, Fixed::to_hex,
        Fixed::to_string, Fixed::wrapping_add, Fixed::wrapping_div, Fixed::wrapping_mul,
        Fixed::wrapping_sub, Fragment::format, Fragment::from_str, Function::decode_call,
        Function::decode_result, Function::encode_call, Function::encode_result, Function::from_str,
        Function::gas, Function::inputs, Function::mutability, Function::name, Function::outputs,
        Function::selector, Function::signature, HdNode::address, HdNode::chain_code, HdNode::child,
        HdNode::depth, HdNode::derive, HdNode::extended_private_key, HdNode::extended_public_key,
        HdNode::fingerprint, HdNode::from_mnemonic, HdNode::from_seed, HdNode::from_str,
        HdNode::index, HdNode::mnemonic, HdNode::neuter, HdNode::parent_fingerprint, HdNode::path,
        HdNode::private_key, HdNode::public_key, I256::MAX, I256::MIN, I256::MINUS_ONE,
        Integer::abs, Integer::checked_div, Integer::checked_mod, Integer::checked_pow,
        Integer::from as fn(u8) -> _, Integer::from_be_bytes, Integer::from_str, Integer::from_twos,
        Integer::is_negative, Integer::is_zero, Integer::magnitude_bytes, Integer::mask,
        Integer::to_hex, Integer::to_string, Integer::to_twos, Interface::constructor,
        Interface::error, Interface::errors, Interface::event, Interface::events,
        Interface::fallback, Interface::format, Interface::fragments, Interface::from_json,
        Interface::from_str, Interface::function, Interface::functions, Interface::has_receive,
        Interface::parse_call, Interface::parse_log, Interface::parse_revert, Keystore::decrypt,
        Keystore::encrypt, Keystore::from_str, Language::ALL, Language::locale, Language::words,
        Location::range, Location::source, Method::at_block, Method::call, Method::estimate,
        Method::populate, Method::run, Method::send, Method::with as fn(_, fn(&mut Request)) -> _,
        Method::with_value, Mnemonic::derive, Mnemonic::entropy, Mnemonic::from_entropy,
        Mnemonic::from_str, Mnemonic::language, Mnemonic::parse_in, Mnemonic::phrase,
        Mnemonic::random, Mnemonic::seed, Mutability::is_payable, Mutability::is_read,
        Node::children, Node::kind, Node::location, Node::name, NodeAccount::new,
        Opcode::description, Opcode::from_str, Opcode::is_jump, Opcode::is_static, Opcode::memory,
        Opcode::mnemonic, Opcode::new, Opcode::pops, Opcode::push_size, Opcode::pushes,
        Opcode::value, Operation::offset, Operation::opcode, Operation::pushed, Outgoing::broadcast,
        Param::format, Param::from_str, Param::indexed, Param::name, Param::ty, Params::decode,
        Params::encode, Params::encode_packed, Params::keccak256_packed, Params::sha256_packed,
        Pending::wait, Pending::wait_for, Plugin::arguments as fn(&mut Functions, _) -> _,
        Plugin::command as fn(&Functions) -> _, Plugin::options as fn(&mut Functions, _) -> _,
        Plugin::run as fn(&mut Functions, _) -> _,
        Poll::once_a_block as fn(_, _, fn(u64) -> Answer) -> _,
        Poll::run as fn(_, fn() -> Answer) -> _, Poll::with_ceiling, Poll::with_floor,
        Poll::with_interval, Poll::with_timeout, PrivateKey::address, PrivateKey::from_bytes,
        PrivateKey::from_str, PrivateKey::random, PrivateKey::sign_hash, Program::assemble,
        Program::from_str, Program::root, Provider::balance, Provider::block,
        Provider::block_number, Provider::call, Provider::chain_id, Provider::code,
        Provider::connect, Provider::estimate_gas, Provider::listen, Provider::logs,
        Provider::new as fn(Embedded) -> _, Provider::nonce, Provider::pending, Provider::populate,
        Provider::receipt, Provider::request, Provider::send, Provider::signed, Provider::storage,
        Provider::transaction, PublicKey::address, PublicKey::compressed, PublicKey::decode,
        PublicKey::from_private, PublicKey::uncompressed, Revert::args, Revert::error, Revert::name,
        Signature::as_bytes, Signature::as_erc2098, Signature::new, Signature::r, Signature::s,
        Signature::v, Signature::with_parity, Signer::sign_message as fn(&PrivateKey, _) -> _,
        Signer::sign_typed_data as fn(&PrivateKey, _) -> _, Transaction::decode,
        Transaction::default, Transaction::encode, Transaction::encode_unsigned,
        Transaction::from_json, Transaction::hash, Transaction::sender, Transaction::sign,
        Transaction::signing_hash, TypedData::digest, TypedData::domain_separator,
        TypedData::encoded_message, TypedData::encoded_type, TypedData::from_str,
        TypedData::message_hash, TypedData::to_json, U256::MAX, U256::ONE, U256::ZERO,
        Values::named, Values::to_json, cli::Options::flag, cli::Options::interleaved,
        cli::Options::repeated, cli::Options::single, fixed::Format::bits, fixed::Format::decimals,
        fixed::Format::from_str, fixed::Format::is_signed, fixed::Format::new,
        fixed::Format::to_string, rlp::Item::decode, rlp::Item::encode, str::as_bytes, str::chars,
        units::Unit::ETHER, units::Unit::named, units::Unit::new, units::Unit::one,;
        fields:
        Receipt.success, Response.body, Response.status, Transaction.access_list,
        Transaction.authorizations, Transaction.blob_hashes, Transaction.chain_id, Transaction.data,
        Transaction.gas_limit, Transaction.gas_price, Transaction.kind, Transaction.max_blob_fee,
        Transaction.max_fee, Transaction.nonce, Transaction.priority_fee, Transaction.signature,
        Transaction.to, Transaction.value,
    };
    paths.iter().map(|path| path.replace(' ', "")).collect()
}

/// The code in each row's last cell that is a type, or a path to something.
fn documented() -> BTreeSet<String> {
    let is_path = |code: &&str| {
        code.chars()
            .all(|c| c.is_alphanumeric() || "_:.".contains(c))
            && (code.contains("::") || code.starts_with(char::is_uppercase))
    };
    include_str!("../docs/ethers.md")
        .lines()
        .filter_map(|row| row.strip_suffix('|')?.rsplit('|').next())
        .flat_map(|cell| cell.split('`').skip(1).step_by(2))
        .filter(is_path)
        .map(str::to_owned)
        .collect()
}

#[test]
fn the_page_names_only_what_compiles() {
    let (listed, documented) = (listed(), documented());
    let strays: Vec<_> = listed.symmetric_difference(&documented).collect();
    assert!(
        strays.is_empty(),
        "in only one of the page and the list: {strays:?}"
    );
}
