use abide_primitives::signature::{self, PublicKey};
use abide_primitives::{B256, Signature, address, maxonrow};

use crate::hex;

#[test]
fn icap_and_contract_addresses() {
    let (plain, icap) = (
        "0xD115BFFAbbdd893A6f7ceA402e7338643Ced44a6",
        "XE93OF8SR0OWI6F4FO88KWO4UNNGG1FEBHI",
    );
    let parsed = address::parse(icap).unwrap();
    assert_eq!(
        (
            parsed.to_string().as_str(),
            address::to_icap(parsed).as_str()
        ),
        (plain, icap)
    );
    for bad in [
        "XE94OF8SR0OWI6F4FO88KWO4UNNGG1FEBHI",
        "XE93",
        "XE93éF8SR0OWI6F4FO88KWO4UNNGG1FEBH",
    ] {
        assert!(address::parse(bad).is_err(), "{bad}");
    }
    let from = address::parse("0xc6af6e1a78a6752c7f8cd63877eb789a2adb776c").unwrap();
    assert_eq!(
        from.create(0).to_string(),
        "0x0CcCC7507aEDf9FEaF8C8D731421746e16b4d39D"
    );
}

#[test]
fn a_signature_splits_and_joins() {
    for (r, s) in [
        (
            "0x0ba9770fd8778383f6d56faadc71e17b75f0d6e3ff0a408d5e6c4cee3bd70a16",
            "0x3574da0ebfb1eaac261698b057b342e52ea53f85287272cea471a4cda41e3466",
        ),
        (
            "0xd26c2cd5c6adb03046ac99e5d9badb798ca9b09f995191b5b906d6c26f8983e4",
            "0x1b7116df50a27a8c9e52fae512728ef75623da13320ca9b2e62ece0dcdd409e9",
        ),
    ] {
        let with = |v: &str| signature::parse(&format!("{r}{}{v}", &s[2..]));
        let split = with("1b").unwrap();
        assert_eq!(
            (
                B256::from(split.r()).to_string(),
                B256::from(split.s()).to_string(),
                split.v()
            ),
            (r.to_owned(), s.to_owned(), false)
        );
        assert_eq!(split.as_bytes()[..], [hex(r), hex(s), vec![27]].concat());
        for v in ["", "00", "25", "0135"] {
            assert_eq!(with(v), Ok(split), "{v}");
        }
        assert!(with("02").is_err() && with("001b").is_err());
        assert_eq!(
            signature::decode(&with("1c").unwrap().as_erc2098()),
            with("26")
        );
    }
    assert_eq!(signature::split_v(38), Ok((true, Some(1))));
    assert_eq!(
        signature::split_v(signature::join_v(false, Some(u64::MAX))),
        Ok((false, Some(u64::MAX)))
    );
}

#[test]
fn a_public_key_has_two_forms() {
    let key = PublicKey::from_private(&B256::with_last_byte(1).0).unwrap();
    assert_eq!(
        key.to_string(),
        "0x0279be667ef9dcbbac55a06295ce870b07029bfcdb2dce28d959f2815b16f81798"
    );
    for form in [
        &key.compressed()[..],
        &key.uncompressed(),
        &key.uncompressed()[1..],
    ] {
        assert_eq!(PublicKey::decode(form), Ok(key));
    }
    assert!(PublicKey::from_private(&[0; 32]).is_err() && PublicKey::decode(&[4; 65]).is_err());
}

#[test]
fn maxonrow() {
    let text = "mxw1x7tp9tt7mu0jm6qdmljgntvzzp53lrtndr7h8x";
    let private = hex("0xca250aeca008d36b4b4ff83709343c9e4c4ea461e5aa5fa51d57a0fe11eb045e");
    let signer = maxonrow::address(&PublicKey::from_private(&private.try_into().unwrap()).unwrap());
    assert_eq!(maxonrow::format_address(signer), text);
    assert!(maxonrow::parse_address(&text.replace("8x", "8y")).is_err());
    assert!(maxonrow::parse_address("bc1qw508d6qejxtdg4y5r3zarvary0c5xw7kv8f3t4").is_err());

    let hash = "0x47bef4762a8B5646F03B346E64cEBdE005370a2D4C0610C833Fa17828Ad1878e";
    assert_eq!(maxonrow::checksum_hash(&hash.parse().unwrap()), hash);

    let signed: Signature = signature::parse("0xc49045d2fd3f591c86b1c35ed90315f6b42791401854c5164461946c8f5fea980229683de3459716cd7d1e5f9502811766a5eaf9c96c64c1625aaad815cdc3741c").unwrap();
    assert_eq!(maxonrow::recover("Hello Blockchain!", &signed), Ok(signer));
    for length in [64, 65] {
        assert_eq!(
            maxonrow::verify("Hello Blockchain!", &signed.as_bytes()[..length], signer),
            Ok(true)
        );
        assert_eq!(
            maxonrow::verify("Hello", &signed.as_bytes()[..length], signer),
            Ok(false)
        );
    }
}

#[test]
fn a_public_key_is_read_from_text_in_either_form() {
    let x = "8318535b54105d4a7aae60c08fc45f9687181b4fdfc625bd1a753fa7397fed75";
    let y = "3547f11ca8696646f2f3acb08e31016afac23e630c5d11f59f61fef57b0d2aa5";
    let compressed = format!("0x03{x}");
    for text in [&compressed, &format!("0x04{x}{y}")] {
        assert_eq!(text.parse::<PublicKey>().unwrap().to_string(), compressed);
    }
    assert!(format!("0x{x}").parse::<PublicKey>().is_err());
}
