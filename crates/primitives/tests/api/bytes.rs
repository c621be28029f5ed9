use abide_primitives::hash::{self, DerivationError, Hasher, Sha2};
use abide_primitives::hex::{self as hexadecimal, encode, encode_quantity};
use abide_primitives::rlp::Item;
use abide_primitives::{bytes, ens, keccak256, random};

use crate::hex;

#[test]
fn conversion_slicing_and_joining() {
    assert_eq!(hex("0x1234"), [18, 52]);
    assert_eq!(encode([1, 2, 3, 4]), "0x01020304");
    assert_eq!(
        encode([hex("0x1234"), hex("0xabcd"), hex("0x"), hex("0xef")].concat()),
        "0x1234abcdef"
    );
    assert_eq!(encode(&hex("0x123456789abc")[1..3]), "0x3456");
    assert_eq!(hexadecimal::digits("0x123"), Ok("123"));
    assert!(hexadecimal::decode("0x123").is_err() && hexadecimal::decode("invalid").is_err());
    for (data, quantity) in [
        ("0x01", "0x1"),
        ("0x0102", "0x102"),
        ("0xff", "0xff"),
        ("0x00001234", "0x1234"),
        ("0x0000", "0x0"),
        ("0x", "0x0"),
    ] {
        assert_eq!(encode_quantity(hex(data)), quantity);
    }
}

#[test]
fn zeros() {
    for (padded, stripped) in [
        ("0x00001234", "0x1234"),
        ("0x0000", "0x"),
        ("0x1234", "0x1234"),
        ("0x0000ff0080", "0xff0080"),
    ] {
        assert_eq!(bytes::strip_zeros(&hex(padded)), hex(stripped));
        assert_eq!(
            bytes::pad_left(&hex(stripped), hex(padded).len()),
            Ok(hex(padded))
        );
    }
    assert_eq!(bytes::pad_right(&[0xff], 2), Ok(vec![0xff, 0]));
    assert!(
        bytes::pad_left(&hex("0x123456"), 2).is_err() && bytes::pad_left(&[], usize::MAX).is_err()
    );
}

#[test]
fn hashes() {
    assert_eq!(
        keccak256([0x42]).to_string(),
        "0x1f675bff07515f5df96737194ea945c36c41e7b4fcef307b7cd4d0e602a69111"
    );
    assert_eq!(
        keccak256("Hello World").to_string(),
        "0x592fa743889fc7f92ac2a37bb1f5ba1daf2a5c84741ca0e0061d243a2e6707ba"
    );
    assert_eq!(
        keccak256("addr(bytes32)").to_string(),
        "0x3b3b57de213591bb50e06975ea011e4c8c4b3e6de4009450c1a9e55f66e4bfa4"
    );
    assert_eq!(
        hash::sha256("Hello World").to_string(),
        "0xa591a6d40bf420404a011733cfb7b190d62c65bf0bcda32b57b277d9ad9f146e"
    );
    assert_eq!(
        hash::sha256([0x12, 0x02]).to_string(),
        "0xa8b1b4fe0930de4baff9b55286f7ba78edbcb3f2b18f6ad7e9336c541bf60515"
    );
    assert_eq!(
        hash::sha256("Hello Blockchain!").to_string(),
        "0xdc2a5349136fe31362ddca95d7f8d3adb35c8eb3261f39ff519b1e33988a3b1f"
    );
    let mut pieces = Hasher::message(11);
    ["Hello", " ", "World"]
        .iter()
        .for_each(|piece| pieces.update(piece.as_bytes()));
    assert_eq!(
        encode(pieces.finish()),
        "0xa1de988600a42c4b4ab089b619297c17d53cffae5d5120d82d8a92d0bb3b78f2"
    );
}

#[test]
fn a_derivation_that_would_run_away_is_refused() {
    for cost in [(1 << 30, 8, 1), (2, 1 << 23, 2)] {
        assert!(matches!(
            hash::scrypt(b"", b"", cost, 32),
            Err(DerivationError::Memory { .. })
        ));
    }
    assert_eq!(
        hash::scrypt(b"", b"", (1 << 18, 8, 1000), 32),
        Err(DerivationError::Work)
    );
    assert_eq!(
        hash::pbkdf2(Sha2::Sha256, b"", b"", u32::MAX, 32),
        Err(DerivationError::Work)
    );
    assert_eq!(
        hash::pbkdf2(Sha2::Sha256, b"", b"", 1, usize::MAX),
        Err(DerivationError::Work)
    );
    for cost in [(0, 1, 1), (3, 1, 1), (2, 0, 1), (2, 1, 0)] {
        assert!(matches!(
            hash::scrypt(b"", b"", cost, 32),
            Err(DerivationError::Invalid(_))
        ));
    }
}

#[test]
fn only_canonical_rlp_is_read() {
    for bad in [
        "0x",
        "0x8100",
        "0xb80100",
        "0xc28080ff",
        "0xc3",
        "0xbfffffffffffffffff",
    ] {
        assert!(Item::decode(&hex(bad)).is_err(), "{bad}");
    }
    let deep = (0..65).fold(Item::Bytes(Vec::new()), |inner, _| Item::List(vec![inner]));
    assert!(
        Item::decode(&deep.encode())
            .unwrap_err()
            .to_string()
            .contains("64")
    );
}

#[test]
fn random_bytes_differ() {
    assert_ne!(
        random::bytes::<32>().unwrap(),
        random::bytes::<32>().unwrap()
    );
}

#[test]
fn ens_names() {
    assert_eq!(ens::dns_encode("A.eth").unwrap(), b"\x01a\x03eth\0");
    for bad in ["", "a..eth", "xn--a.eth", "a_b.eth", "a b.eth", "аpple.eth"] {
        assert!(ens::namehash(bad).is_err(), "{bad}");
    }
}
