//! EIP-55 spellings, remembered. Each costs a hash, and in a stream of logs addresses repeat.

use std::sync::OnceLock;

use abide_primitives::{Address, B256};

const SLOTS_IN_A_PAGE: usize = 128;
const PAGES: usize = 512;
/// How many slots an address may try.
const TRIES: usize = 8;

/// An address, and a bit for each of its digits that is a capital. It is written once, so threads
/// share it with no lock. When the table is full it stays so: the commonest addresses come early.
type Slot = OnceLock<(Address, [u8; 5])>;

/// 2 MiB at most, taken a page at a time.
static KNOWN: [OnceLock<Box<[Slot; SLOTS_IN_A_PAGE]>>; PAGES] = [const { OnceLock::new() }; _];

/// The 40 ASCII digits of an address in EIP-55's mixed case, with no `0x`. Checksums are cached for
/// the process, in at most 2 MiB, so this is quicker than `to_string` where addresses repeat.
pub fn checksummed_digits(address: &Address) -> [u8; 40] {
    let mut digits = [0; 40];
    let _ = alloy_primitives::hex::encode_to_slice(address, &mut digits);
    let capitals = cached_capitals(address, &digits);
    for (eight, bits) in digits.as_chunks_mut::<8>().0.iter_mut().zip(capitals) {
        // Each bit goes to its own byte, at the place that tells the cases apart.
        let spread = u64::from(bits).wrapping_mul(0x0101_0101_0101_0101) & 0x8040_2010_0804_0201;
        let case = ((spread + 0x7f7f_7f7f_7f7f_7f7f) & 0x8080_8080_8080_8080) >> 2;
        *eight = (u64::from_le_bytes(*eight) ^ case).to_le_bytes();
    }
    digits
}

/// Looks at the slots of any addresses among `topics` all at once. A slot is seldom in the cache,
/// and the waits for memory then overlap.
pub(crate) fn expect(topics: &[B256]) {
    for topic in topics.iter().filter(|topic| topic[..12] == [0; 12]) {
        let place = place(&Address::from_word(*topic));
        let page = KNOWN[place / SLOTS_IN_A_PAGE].get();
        std::hint::black_box(page.map(|page| page[place % SLOTS_IN_A_PAGE].get().is_some()));
    }
}

fn place(address: &Address) -> usize {
    let parts = address
        .as_chunks()
        .0
        .iter()
        .map(|part| u64::from(u32::from_le_bytes(*part)));
    let mixed = parts.fold(0, |sum, part| {
        (sum ^ part).wrapping_mul(0x9e37_79b9_7f4a_7c15)
    });
    (mixed >> 48) as usize % (PAGES * SLOTS_IN_A_PAGE)
}

fn cached_capitals(address: &Address, digits: &[u8; 40]) -> [u8; 5] {
    let place = place(address);
    let page = KNOWN[place / SLOTS_IN_A_PAGE].get_or_init(|| Box::new([const { Slot::new() }; _]));
    (place..place + TRIES)
        .map(|at| page[at % SLOTS_IN_A_PAGE].get_or_init(|| (*address, capitals(digits))))
        .find(|(known, _)| known == address)
        .map_or_else(|| capitals(digits), |&(_, capitals)| capitals)
}

fn capitals(digits: &[u8; 40]) -> [u8; 5] {
    let hash = abide_primitives::keccak256(digits);
    let is_capital = |at: usize| (digits[at] >= b'a') & (hash[at / 2] << (at % 2 * 4) >= 0x80);
    std::array::from_fn(|byte| {
        (0..8).fold(0, |bits, bit| {
            bits | u8::from(is_capital(8 * byte + bit)) << bit
        })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_equal_alloy_s_when_new_remembered_and_past_the_table() {
        let hashed = (0..PAGES * SLOTS_IN_A_PAGE + 9_000)
            .map(|n| Address::from_word(abide_primitives::keccak256(n.to_le_bytes())));
        let plain = (0..=255).flat_map(|n| [Address::with_last_byte(n), Address::repeat_byte(n)]);
        let addresses: Vec<Address> = plain.chain(hashed).collect();
        for address in addresses.iter().chain(addresses.iter().rev().step_by(7)) {
            assert_eq!(
                checksummed_digits(address),
                address.to_checksum(None).as_bytes()[2..]
            );
        }
    }
}
