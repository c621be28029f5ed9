//! What help, calls and `storage` take from source, beyond what solc prints.

use abide_abi::{Doc, Format, StorageKind};

use crate::with_last;

fn doc(text: &str, signature: &str) -> Doc {
    with_last(text, |contract| {
        contract
            .natspec()
            .unwrap()
            .function(signature)
            .cloned()
            .unwrap_or_default()
    })
}

#[test]
fn help_is_clean_prose_in_spite_of_slips() {
    let doc = doc(
        "contract A {
            /** @notice Pays `to`.
              * @notice Write to me@example.org
              *   or see `@acme/till` @ noon.
              * @title Misplaced.
              * @param gone Stale.
              * @param to
              *   The payee.
              * @returns Whether it worked.
              **/
            function pay(address to) external returns (bool ok) {}
        }",
        "pay(address)",
    );
    assert_eq!(
        doc.notice.as_deref(),
        Some("Pays `to`. Write to me@example.org or see `@acme/till` @ noon.")
    );
    assert_eq!(doc.param("to"), Some("The payee."));
    assert_eq!(doc.output(0, "ok"), Some("Whether it worked."));
}

#[test]
fn overrides_inherit_help_by_signature() {
    let text = "
        interface I {
            /// Burns `amount` of `who`.
            /// @param who Whose.
            /// @param amount How much.
            function burn(address who, uint amount) external;
            /// Burns all.
            function burn(address who) external;
            /// What `who` holds.
            /// @param who The holder.
            /// @return sum The balance.
            function held(address who) external view returns (uint sum);
        }
        contract A is I {
            function burn(address amount, uint who) external {}
            /// @inheritdoc I
            function burn(address) external {}
            /// @inheritdoc I
            mapping(address => uint) public held;
        }";
    let swapped = doc(text, "burn(address,uint256)");
    assert_eq!(swapped.notice.as_deref(), Some("Burns `who` of `amount`."));
    assert_eq!(swapped.param("amount"), Some("Whose."));
    assert_eq!(
        doc(text, "burn(address)").notice.as_deref(),
        Some("Burns all.")
    );
    let getter = doc(text, "held(address)");
    assert_eq!(getter.input(0, ""), Some("The holder."));
    assert_eq!(getter.output(0, ""), Some("The balance."));
}

#[test]
fn a_call_needs_no_body_and_no_sound_pragma() {
    let text = "pragma solidity banana; error Far();
        contract A { error Own(); function f() external { revert Far(); } function g() internal { # ? } }";
    let names = |interface: abide_abi::Interface| {
        interface
            .errors()
            .map(|error| error.name().to_owned())
            .collect::<Vec<_>>()
    };
    assert_eq!(
        with_last(text, |contract| names(contract.interface().unwrap())),
        ["Own"]
    );
    assert_eq!(
        with_last(text, |contract| names(contract.full_interface().unwrap())),
        ["Far", "Own"]
    );
}

#[test]
fn a_brace_in_a_comment_or_string_ends_no_body() {
    let text = r#"contract A { struct fallback { uint a; } function f() public { "}\"}"; '}'; /* } */ // }
        } function() external receive = g{gas: 1}; function g() public {} }"#;
    let functions = with_last(text, |contract| {
        contract
            .interface()
            .unwrap()
            .fragments()
            .map(|fragment| fragment.format(Format::Sighash))
            .collect::<Vec<_>>()
    });
    assert_eq!(functions, ["f()", "g()"]);
}

#[test]
fn enums_and_namespaces_are_known() {
    let text = "
        contract Base {
            enum State { Open, Shut }
            /// @custom:storage-location erc7201:example.main
            struct Main { uint128 count; State state; }
        }
        contract A is Base { State transient now_; function set(State[] calldata to) external {} }";
    with_last(text, |contract| {
        let members = ["Open".to_owned(), "Shut".to_owned()];
        let interface = contract.interface().unwrap();
        assert_eq!(
            interface.function("set").unwrap().inputs()[0].enum_members(),
            Some(&members[..])
        );

        let layout = contract.storage_layout().unwrap();
        assert!(layout.variables().is_empty());
        assert_eq!(layout.transient().unwrap().variables()[0].name(), "now_");
        let [main] = layout.namespaces() else {
            panic!()
        };
        assert_eq!(main.id(), "example.main");
        let state = &main.layout().variables()[1];
        assert_eq!((state.name(), state.offset()), ("state", 16));
        let ty = main.layout().ty(state.type_id()).unwrap();
        assert_eq!(
            (ty.kind(), ty.enum_members()),
            (&StorageKind::Value, Some(&members[..]))
        );
    });
}

#[test]
fn a_namespace_outside_the_contract_counts_if_its_code_names_it() {
    let text = "
        /// @custom:storage-location erc7201:free
        struct Free { uint a; }
        function free() pure returns (Free storage f) { assembly { f.slot := 1 } }
        library Deep { /** @custom:storage-location erc7201:deep */ struct S { uint a; } function f() internal {} }
        library Near { function f() internal { Deep.f(); } }
        library Unused { /** @custom:storage-location erc7201:unused */ struct S { uint a; } }
        contract Other { Unused.S s; }
        contract Base { function f() external { Near.f(); /* not Unused */ } }
        /// Nor is Unused named by this.
        contract A is Base { Other other; function g() external { free().a = 1; } }";
    with_last(text, |contract| {
        let layout = contract.storage_layout().unwrap();
        let ids = layout.namespaces().iter().map(|namespace| namespace.id());
        assert_eq!(Vec::from_iter(ids), ["free", "deep"]);
    });
}

#[test]
fn old_contracts_are_abstract_without_saying_so() {
    for (text, is_concrete) in [
        ("contract A { function f(); }", false),
        ("contract A { function A() internal {} }", false),
        (
            "contract A { function f() returns (uint); } contract B is A {}",
            false,
        ),
        (
            "contract A { function f() returns (uint); } contract B is A { uint public f; }",
            true,
        ),
    ] {
        assert_eq!(
            with_last(text, |contract| contract.is_concrete()),
            is_concrete,
            "{text}"
        );
    }
}

#[test]
fn an_old_banner_documents_only_by_its_tags() {
    let text = "pragma solidity ^0.4.24; contract A {
        /*** Section ***/
        function f() {}
        /*******
         *@dev Kept.
         *******/
        function g() {} }";
    assert!(doc(text, "f()").is_empty());
    let tagged = doc(text, "g()");
    assert_eq!(
        (tagged.notice, tagged.details.as_deref()),
        (None, Some("Kept."))
    );
}

#[test]
fn old_comments_are_printed_as_their_compiler_read_them() {
    let text = "contract A {\n/*** three */ function b() public {}\n/// one\n\n/// two\nfunction d() public {} }";
    // As solc of each version has them.
    for (version, methods) in [
        (
            "0.6.8",
            r#"{"b()":{"notice":"* three "},"d()":{"notice":"one two"}}"#,
        ),
        (
            "0.6.10",
            r#"{"b()":{"notice":"* three "},"d()":{"notice":"two"}}"#,
        ),
        ("0.6.11", r#"{"d()":{"notice":"two"}}"#),
    ] {
        let text = format!("pragma solidity {version}; {text}");
        let userdoc = with_last(&text, |contract| {
            contract.json(abide_solidity::Output::Userdoc).unwrap()
        });
        assert!(userdoc.contains(methods), "{version}: {userdoc}");
    }
}
