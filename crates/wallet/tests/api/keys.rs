use abide_primitives::hex;
use abide_wallet::{
    DEV_ADDRESSES, HdNode, KeyError, Keystore, KeystoreError, Language, Mnemonic, PrivateKey,
};

/// Made by ethers at a low cost, less its address. The password is `café`.
const KEYSTORE: &str = r#"{"version":3,"Crypto":{"cipher":"aes-128-ctr","cipherparams":{"iv":"0394509de68bb2ad615db37d50ff907e"},"ciphertext":"c4c8ad769e6a661972a503c4d8bb5a26ecd0bea1cf11a08aae2301c3aeae0090","kdf":"scrypt","kdfparams":{"salt":"2c503b0134a88ac076ffaa454e61b977cb791df99f079d2a67dd3f9e3af887a2","n":16,"dklen":32,"p":1,"r":8},"mac":"86261610b94483a2c2a200131d1045419e75168231e1ca653fd77f6ea9eb6014"}}"#;

fn phrase(last: &str) -> String {
    format!("{}{last}", "test ".repeat(11))
}

#[test]
fn a_mnemonic_is_the_same_however_it_is_typed() {
    let typed = format!(" {}\r\n", phrase("JUNK").replace(' ', " \t\n"));
    let key = typed
        .parse::<Mnemonic>()
        .unwrap()
        .derive("", &Default::default())
        .unwrap();
    assert_eq!(key.address(), DEV_ADDRESSES[0]);

    // Spanish for zero entropy, from BIP-39's vectors: composed, decomposed and with no accents.
    for word in ["\u{e1}baco", "A\u{301}baco", "abaco"] {
        let mnemonic: Mnemonic = format!("{}abierto", format!("{word} ").repeat(11))
            .parse()
            .unwrap();
        assert_eq!(
            (mnemonic.language(), &mnemonic.entropy()[..]),
            (Language::Spanish, &[0; 16][..])
        );
    }
}

#[test]
fn a_mistyped_mnemonic_is_refused_without_its_words() {
    let fault = |text: &str| text.parse::<Mnemonic>().unwrap_err();
    assert_eq!(fault(&phrase("sausage")), KeyError::Checksum);
    assert_eq!(fault(&phrase("junkk")), KeyError::UnknownWord(12));
    assert_eq!(fault(&phrase("")), KeyError::WordCount(11));
}

#[test]
fn the_first_vector_of_bip_32() {
    let root =
        HdNode::from_seed(&hex::decode("0x000102030405060708090a0b0c0d0e0f").unwrap()).unwrap();
    let node = root.derive(&"m/0H/1".parse().unwrap()).unwrap();
    let xpub = "xpub6ASuArnXKPbfEwhqN6e3mwBcDTgzisQN1wXN9BJcM47sSikHjJf3UFHKkNAWbWMiGj7Wf5uMash7SyYq527Hqck2AxYysAA7xmALppuCkwQ";
    assert_eq!(node.extended_public_key(), xpub);
    let watching = root.derive(&"0'".parse().unwrap()).unwrap().neuter();
    assert_eq!(watching.child(1).unwrap().extended_public_key(), xpub);
    assert!(watching.extended_private_key().is_none() && watching.child(1 << 31).is_err());
    assert!(node.derive(&"m/0".parse().unwrap()).is_err());
    assert!(xpub.replace("kwQ", "kwR").parse::<HdNode>().is_err());
    for path in ["m/", "m/x", "m/2147483648", "m/-1", "m/+1", "0/m"] {
        assert!(
            path.parse::<abide_wallet::DerivationPath>().is_err(),
            "{path}"
        );
    }
}

#[test]
fn a_keystore_opens_under_either_form_of_its_password() {
    let keystore: Keystore = KEYSTORE.parse().unwrap();
    assert_eq!(
        *keystore.decrypt("cafe\u{301}").unwrap().to_bytes(),
        [0x46; 32]
    );
    assert_eq!(
        keystore.decrypt("cafe").unwrap_err(),
        KeystoreError::WrongPassword
    );
}

/// The test vector of the Web3 Secret Storage Definition, whose n is past RFC 7914's bound for its r.
#[test]
fn scrypt_with_an_r_of_1_opens() {
    let json = serde_json::json!({"version": 3, "crypto": {
        "cipher": "aes-128-ctr",
        "cipherparams": {"iv": "83dbcc02d8ccb40e466191a123791e0e"},
        "ciphertext": "d172bf743a674da9cdad04534d56926ef8358534d458fffccd4e6ad2fbde479c",
        "kdf": "scrypt",
        "kdfparams": {"dklen": 32, "n": 262144, "p": 8, "r": 1, "salt": "ab0c7876052600dd703518d6fc3fe8984592145b591fc8fb5c6d43190334ba19"},
        "mac": "2103ac29920d71da29f15d75b4a16dbe95cfd7ff8faea1056c33131d846e3097",
    }});
    let key = json
        .to_string()
        .parse::<Keystore>()
        .unwrap()
        .decrypt("testpassword")
        .unwrap();
    assert_eq!(
        hex::encode(*key.to_bytes()),
        "0x7a28b5ba57c53603b0b07b56bba752f7784bf506fa95edc395f5cf6c7514fe9d"
    );
}

#[test]
fn a_keystore_that_lies_or_is_too_costly_is_refused() {
    let open = |old: &str, new: &str| {
        KEYSTORE
            .replacen(old, new, 1)
            .parse::<Keystore>()?
            .decrypt("café")
            .map(drop)
    };
    let claim = format!("{{\"address\":\"{}\",", DEV_ADDRESSES[0]);
    for (old, new, words) in [
        ("{", &*claim, "address"),
        ("\"n\":16", "\"n\":1073741824", "2 GiB"),
        ("\"version\":3", "\"version\":4", "version 4"),
    ] {
        assert!(
            open(old, new).unwrap_err().to_string().contains(words),
            "{words}"
        );
    }
}

#[test]
fn debug_shows_no_secret() {
    let mnemonic: Mnemonic = phrase("junk").parse().unwrap();
    let key: PrivateKey = "46".repeat(32).parse().unwrap();
    let shown = format!(
        "{mnemonic:?} {key:?} {:?}",
        HdNode::from_mnemonic(&mnemonic, "").unwrap()
    );
    assert!(
        !shown.contains("junk") && !shown.contains("4646") && !shown.contains("70, 70"),
        "{shown}"
    );
}

/// Made with Node's crypto module.
#[test]
fn a_keystore_under_pbkdf2_opens() {
    let json = r#"{"version":3,"crypto":{"cipher":"aes-128-ctr","cipherparams":{"iv":"a65bc41b27bc465921a555780049d1ac"},"ciphertext":"cae049b1f61ff5e8ddd91ab7c9e3e177f54e343ffed4bb70ba58645ef61f8bce","kdf":"pbkdf2","kdfparams":{"c":8,"dklen":32,"prf":"hmac-sha256","salt":"b47fc2af6eafdf279ebefa064454cb03"},"mac":"9bf71d60b75485c86d26916885a476a83b19040eb001e570e5b40c6f13596067"}}"#;
    let key = json.parse::<Keystore>().unwrap().decrypt("sesame").unwrap();
    assert_eq!(*key.to_bytes(), [0x46; 32]);
}

#[test]
fn mnemonics_equal_those_of_the_bip39_crate_and_a_changed_word_is_judged_alike() {
    use abide_wallet::{Language, Mnemonic};

    for (n, (&ours, &theirs)) in Language::ALL.iter().zip(bip39::Language::ALL).enumerate() {
        assert_eq!(ours.words(), theirs.word_list());
        let entropy = &abide_primitives::keccak256([n as u8])[..16 + n % 5 * 4];
        let expected = bip39::Mnemonic::from_entropy_in(theirs, entropy).unwrap();
        let mnemonic = Mnemonic::parse_in(&expected.to_string(), ours).unwrap();
        assert_eq!(*mnemonic.entropy(), entropy);
        assert_eq!(*mnemonic.seed("pässword"), expected.to_seed("pässword"));
        let mut words: Vec<&str> = expected.words().collect();
        for word in &ours.words()[..40] {
            words[n] = word;
            let phrase = words.join(" ");
            assert_eq!(
                Mnemonic::parse_in(&phrase, ours).is_ok(),
                bip39::Mnemonic::parse_in_normalized(theirs, &phrase).is_ok()
            );
        }
    }
}

#[test]
fn an_iv_that_lost_its_leading_zero_is_padded() {
    // Made with Node's crypto for the key of 0x46s, under an IV of one zero byte and fifteen 0x5a.
    let open = |iv: &str| {
        let json = serde_json::json!({"version": 3, "crypto": {
            "cipher": "aes-128-ctr",
            "cipherparams": {"iv": iv},
            "ciphertext": "cbd8a94f432a20403101ea6887e88926cdd47d56e60a020bf17a8c37a12b71ef",
            "kdf": "pbkdf2",
            "kdfparams": {"c": 2, "dklen": 32, "prf": "hmac-sha256", "salt": "02".repeat(16)},
            "mac": "63ed5491a646ca9a1f108ddb7fd046ffe9c33036bdfeeb90f25fcd4d37ef5922",
        }});
        json.to_string().parse::<Keystore>()?.decrypt("pw")
    };
    assert_eq!(*open(&"5a".repeat(15)).unwrap().to_bytes(), [0x46; 32]);
    let error = open(&"5a".repeat(8)).unwrap_err();
    assert!(error.to_string().contains("iv is not 16 bytes"), "{error}");
}
