//! What a proxy's code gives away.

use abide_primitives::{Address, hex};

const GAS: u8 = 0x5a;
const PUSH0: u8 = 0x5f;
const PUSH32: u8 = 0x7f;
const DELEGATECALL: u8 = 0xf4;
/// The selector of `masterCopy()`, which a Safe's proxy answers itself.
const MASTER_COPY: [u8; 4] = [0xa6, 0x19, 0x48, 0x6e];
/// No version of a Safe's proxy is nearly this long.
const MAX_SAFE_LENGTH: usize = 1024;

/// The contract that an EIP-7702 account has delegated to.
pub(super) fn delegate(code: &[u8]) -> Option<Address> {
    Address::try_from(code.strip_prefix(&[0xef, 0x01, 0x00])?).ok()
}

/// The contract that a minimal proxy is a clone of.
///
/// EIP-1167 has many variants: shorter ones, with `PUSH0`, Vyper's, and those with arguments after
/// their code. All copy the calldata without looking at it, and delegate to a constant.
pub(super) fn cloned(code: &[u8]) -> Option<Address> {
    let mut instructions = instructions(after_receive(code)).take(48);
    let mut copies_calldata = false;
    loop {
        match instructions.next()? {
            // An address with leading zeros is pushed in fewer bytes.
            (_, pushed) if (10..=20).contains(&pushed.len()) => {
                let call = [instructions.next()?.0, instructions.next()?.0];
                let is_clone = copies_calldata && call == [GAS, DELEGATECALL];
                return is_clone.then(|| Address::left_padding_from(pushed));
            }
            (0x37, _) => copies_calldata = true,
            // ADD, SUB, the sizes of calldata, code and return data, CODECOPY, MSIZE, PUSH, DUP, SWAP.
            (0x01 | 0x03 | 0x36 | 0x38 | 0x39 | 0x3d | 0x59 | PUSH0..=0x9f, _) => {}
            _ => return None,
        }
    }
}

/// The code after the branch with which Solady's clones accept plain ether, if it has that.
fn after_receive(code: &[u8]) -> &[u8] {
    let rest = || {
        let (start, rest) = code.split_at_checked(8)?;
        let rest = rest
            .get(32..)
            .filter(|_| hex::encode(start) == "0x36602c57343d527f")?;
        rest.strip_prefix(&[0x59, 0x3d, 0xa1, 0x00, 0x5b])
    };
    rest().unwrap_or(code)
}

/// Whether the code is that of a Safe's proxy, which keeps its singleton in slot 0.
pub(crate) fn is_safe(code: &[u8]) -> bool {
    code.len() < MAX_SAFE_LENGTH
        && instructions(code).any(|(_, pushed)| pushed.starts_with(&MASTER_COPY))
        && can_delegate(code)
}

pub(super) fn can_delegate(code: &[u8]) -> bool {
    instructions(code).any(|(opcode, _)| opcode == DELEGATECALL)
}

/// Each opcode, with the bytes that it pushes.
fn instructions(mut code: &[u8]) -> impl Iterator<Item = (u8, &[u8])> {
    std::iter::from_fn(move || {
        let (&opcode, rest) = code.split_first()?;
        let is_push = (PUSH0..=PUSH32).contains(&opcode);
        let length = if is_push { opcode - PUSH0 } else { 0 };
        let pushed;
        (pushed, code) = rest.split_at_checked(length.into())?;
        Some((opcode, pushed))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cloned_by(code: &str) -> Option<Address> {
        cloned(&hex::decode(&format!("0x{}", code.replace('@', &"be".repeat(20)))).unwrap())
    }

    #[test]
    fn the_variants_of_a_minimal_proxy_are_clones() {
        let receive = format!("36602c57343d527f{}593da1005b", "9e".repeat(32));
        for code in [
            "363d3d373d3d3d363d73@5af43d82803e903d91602b57fd5bf3",
            "363d3d373d3d3d363d73@5af43d82803e903d91602b57fd5bf3c0ffee",
            "3d3d3d3d363d3d37363d73@5af43d3d93803e602a57fd5bf3",
            "365f5f375f5f365f73@5af43d5f5f3e5f3d91602a57fd5bf3",
            "366000600037611000600036600073@5af4602c57600080fd5b6110006000f3",
            "3d3d3d3d363d3d376100026037363936610002013d73@5af43d3d93803e603557fd5bf3",
            &format!(
                "{receive}363d3d373d3d3d3d610002806062363936013d73@5af43d3d93803e606057fd5bf3"
            ),
        ] {
            assert_eq!(cloned_by(code), Some(Address::repeat_byte(0xbe)), "{code}");
        }
        let short = "be".repeat(16);
        assert_eq!(
            cloned_by(&format!(
                "363d3d373d3d3d363d6f{short}5af43d82803e903d91602757fd5bf3"
            )),
            format!("0x00000000{short}").parse().ok()
        );
    }

    #[test]
    fn code_that_does_more_or_less_is_no_clone() {
        for code in [
            "",
            "363d3d373d3d3d363d73@5af1",
            "00363d3d373d3d3d363d73@5af4",
            "5f5f5f5f73@5af4",
            "363d3d373d3d3d363d73bebe",
        ] {
            assert_eq!(cloned_by(code), None, "{code}");
        }
    }
}
