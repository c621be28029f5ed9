//! Cells of the CSV that abide writes.

use std::borrow::Cow;

/// Returns `text` with a leading `'` if a spreadsheet would run it as a formula. A negative number
/// is no formula, and stays as it is.
pub(crate) fn csv_cell(text: &str) -> Cow<'_, str> {
    // Some spreadsheets skip spaces first, and some take the full-width signs too.
    let is_formula = text.starts_with(['\t', '\r', '\n'])
        || text
            .trim_start()
            .starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|b| b.is_ascii_digit());
    let is_number = text
        .strip_prefix('-')
        .is_some_and(|digits| digits.splitn(2, '.').all(is_digits));
    match is_formula && !is_number {
        true => format!("'{text}").into(),
        false => text.into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_formula_becomes_text_and_a_number_stays_one() {
        for formula in [
            "=1+1", "+A1", "-2+3", "@SUM(A1)", " =1", "\t=1", "＝1", "-1.2.3",
        ] {
            assert_eq!(csv_cell(formula), format!("'{formula}"));
        }
        for plain in ["", "-5", "-1.25", "a=b", "0x00"] {
            assert_eq!(csv_cell(plain), plain);
        }
    }
}
