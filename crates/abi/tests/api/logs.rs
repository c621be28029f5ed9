//! Matching logs, and filtering for them.

use abide_abi::{Event, Interface, Reading, Value};
use abide_primitives::{B256, b256, keccak256};

use crate::{assert_fails, words};

const TRANSFER: B256 = b256!("0xddf252ad1be2c89b69c2b068fc378daa952ba7f163c4a11628f55a4df523b3ef");
const ERC20: &str = "event Transfer(address indexed from, address indexed to, uint amount)";
const ERC721: &str = "event Transfer(address indexed from, address indexed to, uint indexed id)";

#[test]
fn the_count_of_topics_must_fit_too() {
    let topics = [TRANSFER, B256::ZERO, B256::ZERO, B256::with_last_byte(9)];
    let one: Interface = ERC20.parse().unwrap();
    assert_eq!(one.parse_log(&topics, &[], Reading::Lenient), None);
    let both: Interface = format!("{ERC20}\n{ERC721}\n{ERC20}").parse().unwrap();
    assert_eq!(both.events().count(), 2);
    let (event, values) = both.parse_log(&topics, &[], Reading::Lenient).unwrap();
    assert_eq!(values.named("id"), Some(&9u8.into()));
    assert_eq!(both.event(ERC721), Ok(event));
}

#[test]
fn an_anonymous_event_matches_only_exactly() {
    let interface: Interface = "event Note(uint8 indexed kind, bool flag) anonymous"
        .parse()
        .unwrap();
    let matches = |kind: &str, data: &[&str]| {
        let topics = [B256::from_slice(&words(&[kind]))];
        interface
            .parse_log(&topics, &words(data), Reading::Lenient)
            .is_some()
    };
    assert!(matches("7", &["1"]));
    assert!(!matches("107", &["1"]) && !matches("7", &["2"]) && !matches("7", &["1", "0"]));
}

#[test]
fn filter_topics_are_hashed_extended_or_padded() {
    let event: Event = "E(string indexed s, uint n, int8 indexed i, bytes2 indexed b)"
        .parse()
        .unwrap();
    let two = Value::fixed_bytes(&[0xab, 0xcd]).unwrap();
    let topics = event
        .encode_filter(&[vec!["cups".into()], vec![], vec![(-3).into()], vec![two]])
        .unwrap();
    let minus_three = B256::from_slice(&words(&[&format!("{:f>64}", "d")]));
    assert_eq!(
        topics[1..],
        [
            [keccak256("cups")],
            [minus_three],
            [B256::right_padding_from(&[0xab, 0xcd])]
        ]
    );
    assert_eq!(
        event.encode_filter(&[vec![], vec![], vec![]]).unwrap(),
        [[event.topic()]]
    );
    assert_fails(
        event.encode_filter(&[vec![], vec![1u8.into()]]),
        "n: this parameter is not indexed",
    );
}

/// ethers 6 gives 7 and true, with a placeholder between them.
#[test]
fn data_is_read_without_its_topics() {
    let note: Event = "Note(uint8 a, string indexed s, bool b)".parse().unwrap();
    let values = note
        .decode_data(&words(&["7", "1"]), Reading::Strict)
        .unwrap();
    assert_eq!(values.to_string(), "a: 7, b: true");
    assert_fails(
        note.decode_data(&words(&["7", "2"]), Reading::Strict),
        "b: ",
    );
}
