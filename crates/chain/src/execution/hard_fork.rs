//! Which hard fork a block follows.

use revm::primitives::hardfork::SpecId;

use super::Header;

const MAINNET: u64 = 1;
/// Mainnet's forks by their first block.
const BY_NUMBER: [(u64, SpecId); 9] = [
    (1_150_000, SpecId::HOMESTEAD),
    (2_463_000, SpecId::TANGERINE),
    (2_675_000, SpecId::SPURIOUS_DRAGON),
    (4_370_000, SpecId::BYZANTIUM),
    (7_280_000, SpecId::PETERSBURG),
    (9_069_000, SpecId::ISTANBUL),
    (12_244_000, SpecId::BERLIN),
    (12_965_000, SpecId::LONDON),
    (15_537_394, SpecId::MERGE),
];
/// When Osaka began on mainnet, Sepolia, Holesky and Hoodi. It added nothing to the header.
const OSAKA: [(u64, u64); 4] = [
    (MAINNET, 1_764_798_551),
    (11_155_111, 1_760_427_360),
    (17_000, 1_759_308_480),
    (560_048, 1_761_677_592),
];
/// The fields that forks added to the header, newest first.
const BY_FIELD: [(&str, SpecId); 4] = [
    ("blockAccessListHash", SpecId::AMSTERDAM),
    ("requestsHash", SpecId::PRAGUE),
    ("excessBlobGas", SpecId::CANCUN),
    ("withdrawalsRoot", SpecId::SHANGHAI),
];
/// When mainnet left proof of work.
const MERGE_TIME: u64 = 1_663_224_179;
/// When mainnet's two forks of blob parameters began, each with its base fee update fraction.
const BLOB_FORKS: [(u64, u128); 2] = [(1_765_290_071, 8_346_193), (1_767_747_671, 11_684_671)];

/// The hard fork of a block, as far as its chain and header tell.
pub(super) fn of(chain_id: u64, header: &Header) -> SpecId {
    let by_field = BY_FIELD.iter().find(|(field, _)| header.has(field));
    let (number, time) = (header.number(), header.timestamp());
    let osaka = OSAKA.iter().find(|(id, _)| *id == chain_id);
    match (by_field, osaka) {
        (Some((_, SpecId::PRAGUE)), Some(&(_, start))) if time < start => SpecId::PRAGUE,
        (Some((_, SpecId::PRAGUE)), _) => SpecId::OSAKA,
        (Some(&(_, fork)), _) => fork,
        // A development node may borrow mainnet's id, but not its past.
        (None, _) if chain_id == MAINNET && time < MERGE_TIME => {
            let reached = BY_NUMBER.iter().rfind(|(first, _)| number >= *first);
            reached.map_or(SpecId::FRONTIER, |&(_, fork)| fork)
        }
        (None, Some(_))
            if header
                .word("difficulty")
                .is_some_and(|work| !work.is_zero()) =>
        {
            SpecId::LONDON
        }
        (None, Some(_)) => SpecId::MERGE,
        // Arbitrum, Polygon and others take Ethereum's opcodes without its headers.
        (None, None) => SpecId::OSAKA,
    }
}

/// The forks that a chain may have been on, if its header misled: newest first, back to 2019.
pub(crate) const CANDIDATES: [SpecId; 8] = [
    SpecId::OSAKA,
    SpecId::PRAGUE,
    SpecId::CANCUN,
    SpecId::SHANGHAI,
    SpecId::LONDON,
    SpecId::BERLIN,
    SpecId::ISTANBUL,
    SpecId::PETERSBURG,
];

/// How fast the blob base fee follows the excess blob gas. Other chains have no blobs, or are
/// taken to follow mainnet.
pub(super) fn blob_update_fraction(fork: SpecId, time: u64) -> u128 {
    let latest = BLOB_FORKS.iter().rfind(|(start, _)| time >= *start);
    match latest {
        Some(&(_, fraction)) if fork >= SpecId::OSAKA => fraction,
        _ if fork >= SpecId::PRAGUE => 5_007_716,
        _ => 3_338_477,
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_fork_follows_from_the_chain_and_the_header() {
        for (chain_id, number, time, field, expected) in [
            (1, 1_149_999, 1_457_981_342, "", SpecId::FRONTIER),
            (1, 1_150_000, 1_457_981_393, "", SpecId::HOMESTEAD),
            (1, 12_965_000, 1_628_166_822, "", SpecId::LONDON),
            (1, 15_537_394, 1_663_224_179, "", SpecId::MERGE),
            (
                1,
                17_034_870,
                1_681_338_479,
                "withdrawalsRoot",
                SpecId::SHANGHAI,
            ),
            (1, 23_000_000, 1_764_798_539, "requestsHash", SpecId::PRAGUE),
            (1, 23_935_694, 1_764_798_551, "requestsHash", SpecId::OSAKA),
            (1, 5, 1_790_000_000, "requestsHash", SpecId::OSAKA),
            (43_114, 5, 1_790_000_000, "excessBlobGas", SpecId::CANCUN),
            (42_161, 5, 1_790_000_000, "", SpecId::OSAKA),
            (
                9,
                5,
                1_790_000_000,
                "blockAccessListHash",
                SpecId::AMSTERDAM,
            ),
        ] {
            let header = json!({ "number": number, "timestamp": time, field: "0x0" });
            assert_eq!(
                of(chain_id, &Header(header)),
                expected,
                "{chain_id} {number}"
            );
        }
    }
}
