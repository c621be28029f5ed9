//! What help takes from source beyond solc's outputs.

use abide_primitives::{B256, b256};

use crate::with_last;

#[test]
fn a_reference_is_replaced_by_the_text_that_it_points_to() {
    let source = "
        interface IPay {
            /// @notice Pay `sum` to `whom`.
            /// @param sum In cents
            function pay(address whom, uint sum) external;
            /// @notice Pay nobody.
            function pay() external;
        }
        contract Base {
            /// @dev See {IPay-pay}. Takes a fee.
            function pay(address to, uint amount) public virtual {}
        }
        contract A is Base {
            function pay(address to, uint value) public override {}
            /// See {Base-pay}
            function tip(address friend, uint tip_) external {}
            /// See {IPay-pay}.
            function payAll(bool really) external {}
            /// See {IPay-pay} for the fee.
            function fee() external {}
            /// See {pong}.
            function ping() external {}
            /// See {ping}.
            function pong() external {}
        }";
    let natspec = with_last(source, |contract| contract.natspec().unwrap());
    let pay = natspec.function("pay(address,uint256)").unwrap();
    assert_eq!(pay.notice.as_deref(), Some("Pay `value` to `to`."));
    assert_eq!(pay.details.as_deref(), Some("Takes a fee."));
    assert_eq!(pay.param("value"), Some("In cents"));
    for (signature, notice) in [
        (
            "tip(address,uint256)",
            "Pay `tip_` to `friend`. Takes a fee.",
        ),
        ("payAll(bool)", "See {IPay-pay}."),
        ("fee()", "See {IPay-pay} for the fee."),
        ("ping()", "See {ping}."),
    ] {
        let doc = natspec.function(signature).unwrap();
        assert_eq!(doc.notice.as_deref(), Some(notice));
    }
}

#[test]
fn a_function_has_the_errors_that_it_can_reach() {
    let source = "
        library L { error Far(); function check() internal pure { revert Far(); } }
        contract Base {
            error Denied(); error Hooked(); error Other();
            modifier guarded { if (msg.value > 0) revert Denied(); _; }
            constructor() { revert Other(); }
            function hook() internal virtual { revert Other(); }
            function run() external payable guarded { hook(); }
        }
        contract A is Base {
            uint public count;
            function hook() internal override { L.check(); require(count > 0, Hooked()); }
        }";
    let errors = |signature| {
        let errors = with_last(source, |contract| contract.errors_of(signature).unwrap());
        Vec::from_iter(errors.errors().map(|error| error.name().to_owned()))
    };
    assert_eq!(errors("run()"), ["Far", "Denied", "Hooked"]);
    assert!(errors("count()").is_empty());
}

#[test]
fn a_getter_takes_the_names_of_its_interface() {
    let source = "
        interface I { function may(address boss, uint id) external view returns (bool); }
        contract A is I { mapping(address => mapping(uint => bool)) public may; }";
    let natspec = with_last(source, |contract| contract.natspec().unwrap());
    let may = natspec.function("may(address,uint256)").unwrap();
    assert_eq!(may.input_names, ["boss", "id"]);
}

#[test]
fn a_member_has_the_comments_above_and_beside_it() {
    let source = "
        struct Inner { /** Deep. */ uint x; /** Deeper. */ uint y; }
        contract A {
            /// @param tagged From the tag.
            struct S { // Of no member.
                /// @notice One,
                /// two.
                uint above;
                uint beside; // In wei, see a/b.
                uint[4 / 2] bare;
                /**
                 * @dev A block.
                 */
                Inner[] inner;
                uint tagged; /* Not this. */
                uint last; /* The end. */
            }
            function f(S[] calldata s) external {}
        }";
    for source in [source.to_owned(), source.replace('\n', "\r\n")] {
        let natspec = with_last(&source, |contract| contract.natspec().unwrap());
        let member = |of, name| natspec.structure(of).unwrap().param(name);
        assert_eq!(member("A.S", "above"), Some("One, two."));
        assert_eq!(member("A.S", "beside"), Some("In wei, see a/b."));
        assert_eq!(member("A.S", "bare"), None);
        assert_eq!(member("A.S", "inner"), Some("A block."));
        assert_eq!(member("A.S", "tagged"), Some("From the tag."));
        assert_eq!(member("A.S", "last"), Some("The end."));
        assert_eq!(member("Inner", "x"), Some("Deep."));
        assert_eq!(member("Inner", "y"), Some("Deeper."));
    }
}

#[test]
fn a_role_is_evaluated_only_where_it_is_certain() {
    let source = r#"
        library Roles { bytes32 constant MINTER = keccak256("MINTER_ROLE"); }
        contract Base { bytes32 public constant ADMIN = 0x00; }
        contract A is Base {
            bytes32 public constant NAMED = Roles.MINTER;
            bytes32 public constant PACKED = keccak256(abi.encodePacked("MINTER_ROLE"));
            bytes32 public constant CAST = bytes32(keccak256(bytes("MINTER_ROLE")));
            bytes32 public constant ENCODED = keccak256(abi.encode("MINTER_ROLE"));
            bytes32 public constant SHORT = bytes32(bytes1(0x01));
            bytes32 public constant CIRCLE = CIRCLE;
            bytes32 constant HIDDEN = 0x00;
            bytes32 public changing = keccak256("MINTER_ROLE");
        }"#;
    let value = |name| with_last(source, |contract| contract.bytes32_constant(name));
    let minter = b256!("9f2df0fed2c77648de5860a4cc508cd0818c85b8b8a1ab4ceeef8d981c8956a6");
    assert_eq!(value("ADMIN"), Some(B256::ZERO));
    assert_eq!(["NAMED", "PACKED", "CAST"].map(value), [Some(minter); 3]);
    let unknown = ["ENCODED", "SHORT", "CIRCLE", "HIDDEN", "changing"];
    assert_eq!(unknown.map(value), [None; 5]);
}
