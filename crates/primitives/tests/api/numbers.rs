use abide_primitives::fixed::{Fixed, FixedError, Format};
use abide_primitives::integer::{Integer, IntegerError};
use abide_primitives::units::{self, Unit};
use abide_primitives::{I256, U256, maxonrow};

fn n(text: &str) -> Integer {
    text.parse().unwrap()
}

#[test]
fn integer_arithmetic() {
    let product = n("12345678901234567890") * Integer::from(3_000_000);
    assert_eq!(product.to_string(), "37037036703703703670000000");
    assert!(matches!(
        u64::try_from(&product),
        Err(IntegerError::Overflow(..))
    ));
    assert_eq!(
        [
            n("0x2a"),
            -n("-0x2A"),
            Integer::from_be_bytes(&[42]),
            n("50") - n("8"),
            n("40") + n("2")
        ],
        [42; 5].map(Integer::from)
    );
    assert_eq!(
        (n("-7").checked_div(&n("2")), n("-7").checked_mod(&n("2"))),
        (Ok(n("-3")), Ok(n("1")))
    );
    assert_eq!(
        n("1").checked_div(&n("0")),
        Err(IntegerError::DivisionByZero)
    );
    assert_eq!(
        n("1").checked_mod(&n("0")),
        Err(IntegerError::DivisionByZero)
    );
    assert_eq!(n("0x1234").mask(8), Ok(n("0x34")));
    assert_eq!(n("3").checked_pow(u32::MAX), Err(IntegerError::TooLarge));
    assert_eq!(n("1").mask(u32::MAX), Err(IntegerError::TooLarge));
    assert!("1e999999999".parse::<Integer>().is_err() && "1.5".parse::<Integer>().is_err());
}

#[test]
fn twos_complement_and_narrowing() {
    for (signed, twos) in [
        ("-128", "0x80"),
        ("-1", "0xff"),
        ("0", "0"),
        ("127", "0x7f"),
    ] {
        assert_eq!(
            (n(signed).to_twos(8), n(twos).from_twos(8)),
            (Ok(n(twos)), Ok(n(signed)))
        );
    }
    assert!(
        n("128").to_twos(8).is_err()
            && n("-129").to_twos(8).is_err()
            && n("256").from_twos(8).is_err()
    );
    assert_eq!(I256::try_from(&Integer::from(I256::MIN)), Ok(I256::MIN));
    assert_eq!(U256::try_from(&Integer::from(U256::MAX)), Ok(U256::MAX));
    assert!(
        U256::try_from(&n("-1")).is_err() && I256::try_from(&Integer::from(U256::MAX)).is_err()
    );
}

#[test]
fn units() {
    let wei = units::parse("1000.0", Unit::ETHER).unwrap();
    assert_eq!(wei.to_string(), "1000000000000000000000");
    let ether = units::format(wei, maxonrow::MXW);
    let padded = units::pad(&ether, Unit::ETHER).unwrap();
    assert_eq!([&ether, &padded], ["1000.0", "1000.000000000000000000"]);
    for (plain, grouped) in [
        (&*ether, "1,000.0"),
        (&padded, "1,000.000000000000000000"),
        ("1000000000000000000000", "1,000,000,000,000,000,000,000"),
        ("-123456.", "-123,456.0"),
        (".5", "0.5"),
    ] {
        assert_eq!(units::commify(plain).unwrap(), grouped);
    }
    assert!(units::commify("1,000").is_err() && units::commify("-").is_err());
    assert_eq!(Unit::GWEI.to_string().parse(), Ok(Unit::GWEI));
    assert_eq!(Unit::ETHER.one(), Some(maxonrow::CIN_PER_MXW));
}

#[test]
fn fixed_formats() {
    for (text, name) in [
        ("fixed", "fixed128x18"),
        ("ufixed", "ufixed128x18"),
        ("fixed32x0", "fixed32x0"),
    ] {
        assert_eq!(text.parse::<Format>().unwrap().to_string(), name);
    }
    for bad in [
        "fixed7x1",
        "fixed264x1",
        "fixed8x81",
        "fixed8",
        "fixed+8x1",
        "uint8",
    ] {
        assert!(bad.parse::<Format>().is_err(), "{bad}");
    }
}

#[test]
fn fixed_arithmetic() {
    let small: Format = "fixed8x1".parse().unwrap();
    let f = |text: &str| Fixed::parse(text, small).unwrap();
    let wide = |text: &str| text.parse::<Fixed>().unwrap();
    assert_eq!(
        wide("1").checked_div(&wide("3")).unwrap().to_string(),
        "0.333333333333333333"
    );
    assert_eq!(f("-0.5").checked_mul(&f("0.5")), Ok(f("-0.2")));
    assert_eq!(f("12.7").wrapping_add(&f("0.1")), Ok(f("-12.8")));
    assert_eq!(f("-12.8").wrapping_sub(&f("0.1")), Ok(f("12.7")));
    assert!(f("12.7").checked_add(&f("0.1")).is_err() && f("1").wrapping_div(&f("0")).is_err());
    assert!(matches!(
        f("1").checked_add(&wide("1")),
        Err(FixedError::Mismatch(..))
    ));
    assert!(Fixed::parse("0.05", small).is_err() && wide("0.05").to_format(small).is_err());
    assert_eq!(wide("-0.1").to_format(small).unwrap().to_hex(), "0xff");
    assert_eq!(Fixed::from_be_bytes(&[0xff], small), Ok(wide("-0.1")));
    assert_eq!(
        Fixed::from_value(&n("1500"), 3, small).unwrap().to_f64(),
        1.5
    );
    for (number, rounded, floor, ceiling) in [
        ("1.25", "1.3", "1", "2"),
        ("-1.24", "-1.2", "-2", "-1"),
        ("-1.25", "-1.3", "-2", "-1"),
        ("3", "3", "3", "3"),
    ] {
        let number = wide(number);
        assert_eq!(
            [number.round(1), number.floor(), number.ceiling()],
            [rounded, floor, ceiling].map(|text| Ok(wide(text)))
        );
    }
}
