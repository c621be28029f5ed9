//! Turns the compiler's rendering of a comment back into prose.

/// Collapses white space, and parts the sentences that solc runs together when a tag is repeated.
pub(super) fn clean(text: &str) -> String {
    let mut prose = String::with_capacity(text.len());
    let mut in_code = false;
    for word in text.split_whitespace() {
        if !prose.is_empty() {
            prose.push(' ');
        }
        let is_link = word.contains("://") || word.contains('@');
        let mut before = "";
        let mut pieces = word.split_inclusive(['.', '!', '?']).peekable();
        while let Some(piece) = pieces.next() {
            let ends_word = pieces.peek().is_none();
            if !in_code && !is_link && ends_sentence(before) && begins_sentence(piece, ends_word) {
                prose.push(' ');
            }
            prose.push_str(piece);
            in_code ^= piece.matches('`').count() % 2 == 1;
            before = piece;
        }
    }
    prose
}

/// Whether a piece that ends in a stop is prose, and not the `Pool.` of `Pool.Key`.
fn ends_sentence(piece: &str) -> bool {
    let word = piece.trim_end_matches(['.', '!', '?']);
    let is_all = |test: fn(char) -> bool| word.chars().all(|c| test(c) || "-'(".contains(c));
    let is_plain = is_all(char::is_lowercase) || is_all(char::is_uppercase);
    word.ends_with(['`', ')', '"', '%'])
        || (is_plain && word.chars().count() > 1)
        || (!word.is_empty() && is_all(char::is_numeric))
        || (!word.is_empty() && !piece.ends_with('.'))
}

/// Whether a piece is a capitalised word or opens code, and is not the `PoolKey` of `lib.PoolKey`.
fn begins_sentence(piece: &str, ends_word: bool) -> bool {
    let word = piece.trim_end_matches(['.', '!', '?', ',', ':']);
    let mut letters = word.chars();
    match letters.next() {
        Some('`') => true,
        Some('A' | 'I') if word.len() == 1 => ends_word && word == piece,
        Some(first) if first.is_uppercase() && word.chars().count() > 1 => {
            letters.all(|c| c.is_lowercase() || "-'".contains(c))
        }
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::clean;

    #[test]
    fn parts_joined_notices() {
        for (joined, parted) in [
            ("Pays the seller.Only once.", "Pays the seller. Only once."),
            (
                "Sends to `to`.A fee applies.",
                "Sends to `to`. A fee applies.",
            ),
            (
                "Takes ETH.`to` is paid!Really.",
                "Takes ETH. `to` is paid! Really.",
            ),
            ("At most 5.Then stops", "At most 5. Then stops"),
            (" One\r\n   line. ", "One line."),
        ] {
            assert_eq!(clean(joined), parted);
        }
    }

    #[test]
    fn leaves_names_numbers_and_links_whole() {
        for text in [
            "See {IERC20.Transfer}, Pool.Key and lib.PoolKey.",
            "Pays `order.Buyer` and `a + order.Fee` from msg.sender, e.g. 1.5 in the U.S.A.",
            "Read https://example.org/the.Guide or README.MD...",
        ] {
            assert_eq!(clean(text), text);
        }
    }
}
