//! EIP-55 spellings, remembered. Each costs a hash, and in a stream of logs addresses repeat.

use std::cell::RefCell;

use abide_primitives::Address;
use alloy_primitives::map::AddressMap;

/// What fills a table of 2 MiB. It is then emptied.
const MOST: usize = 57_000;

thread_local! {
    /// For each address, a bit for each digit that is a capital.
    static KNOWN: RefCell<AddressMap<u64>> = RefCell::default();
}

/// The address's 40 digits, with their capitals.
pub(super) fn digits(address: &Address) -> [u8; 40] {
    let mut digits = [0; 40];
    let _ = alloy_primitives::hex::encode_to_slice(address, &mut digits);
    // A thread that is ending has no table left.
    let capitals = KNOWN
        .try_with(|known| recall(&mut known.borrow_mut(), address, &digits))
        .unwrap_or_else(|_| capitals(&digits));
    for (eight, bits) in digits
        .as_chunks_mut::<8>()
        .0
        .iter_mut()
        .zip(capitals.to_le_bytes())
    {
        // Each bit goes to its own byte, at the place that tells the cases apart.
        let spread = u64::from(bits).wrapping_mul(0x0101_0101_0101_0101) & 0x8040_2010_0804_0201;
        let case = ((spread + 0x7f7f_7f7f_7f7f_7f7f) & 0x8080_8080_8080_8080) >> 2;
        *eight = (u64::from_le_bytes(*eight) ^ case).to_le_bytes();
    }
    digits
}

fn recall(known: &mut AddressMap<u64>, address: &Address, digits: &[u8; 40]) -> u64 {
    if known.len() == MOST {
        known.clear();
    }
    *known.entry(*address).or_insert_with(|| capitals(digits))
}

fn capitals(digits: &[u8; 40]) -> u64 {
    let hash = abide_primitives::keccak256(digits);
    let is_capital = |at: usize| (digits[at] >= b'a') & (hash[at / 2] << (at % 2 * 4) >= 0x80);
    (0..40).fold(0, |bits, at| bits | u64::from(is_capital(at)) << at)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_equal_alloy_s_when_new_remembered_and_forgotten() {
        let hashed = (0..MOST + 20_000)
            .map(|n| Address::from_word(abide_primitives::keccak256(n.to_le_bytes())));
        let plain = (0..=255).flat_map(|n| [Address::with_last_byte(n), Address::repeat_byte(n)]);
        let addresses: Vec<Address> = plain.chain(hashed).collect();
        for address in addresses.iter().chain(addresses.iter().rev().step_by(7)) {
            assert_eq!(digits(address), address.to_checksum(None).as_bytes()[2..]);
        }
    }
}
