//! Numbers as spreadsheets show them: with either decimal mark, and with thousands set apart.

use std::fmt;

use abide_primitives::excerpt;

/// What sets thousands apart, besides the point or comma that is not the decimal mark.
const SPACERS: [char; 7] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’', '_'];

/// What stands before a number's fraction. The other mark then sets thousands apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DecimalMark {
    /// As in `1,250.75`.
    Point,
    /// As in `1.250,75`.
    Comma,
}

impl DecimalMark {
    fn symbols(self) -> (char, char) {
        match self {
            Self::Point => ('.', ','),
            Self::Comma => (',', '.'),
        }
    }
}

impl fmt::Display for DecimalMark {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Point => "point",
            Self::Comma => "comma",
        })
    }
}

/// A cell that starts with a decimal number.
pub(crate) struct Number<'a> {
    cell: &'a str,
    sign: &'a str,
    digits: &'a str,
    /// What follows, such as a unit.
    rest: &'a str,
}

impl<'a> Number<'a> {
    pub(crate) fn split(cell: &'a str) -> Option<Self> {
        let unsigned = cell.strip_prefix(['-', '+']).unwrap_or(cell);
        let is_part = |c: char| c.is_ascii_digit() || c == '.' || c == ',' || SPACERS.contains(&c);
        let rest = unsigned.trim_start_matches(is_part);
        let digits = unsigned[..unsigned.len() - rest.len()].trim_end();
        let is_decimal = digits.contains(|c: char| c.is_ascii_digit()) && !rest.starts_with('x');
        is_decimal.then(|| Self {
            cell,
            sign: &cell[..cell.len() - unsigned.len()],
            digits,
            rest,
        })
    }

    /// The decimal mark that this number proves, if it can be read with only one.
    pub(crate) fn proves(&self) -> Option<DecimalMark> {
        match (self.read(DecimalMark::Point), self.read(DecimalMark::Comma)) {
            (Some(_), None) => Some(DecimalMark::Point),
            (None, Some(_)) => Some(DecimalMark::Comma),
            _ => None,
        }
    }

    /// Whether nothing but an exponent follows the digits.
    pub(crate) fn is_bare(&self) -> bool {
        let exponent = self.rest.strip_prefix(['e', 'E']);
        self.rest.is_empty() || exponent.is_some_and(|power| power.parse::<i16>().is_ok())
    }

    pub(crate) fn has_point(&self) -> bool {
        self.digits.contains('.')
    }

    /// A person writes `1.5e18`. A program writes a sign after the `E`, or many digits before it.
    fn is_rounded(&self) -> bool {
        let fraction = self.digits.rsplit_once(['.', ',']).unwrap_or_default().1;
        match self.rest.as_bytes() {
            [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => true,
            [b'E', b'0'..=b'9', ..] => fraction.len() >= 4,
            _ => false,
        }
    }

    /// The cell as a command line writes it. `mark` is the sheet's, where that is settled.
    pub(crate) fn plain(&self, mark: Option<DecimalMark>) -> Result<String, String> {
        let shown = || excerpt(self.cell);
        if self.is_rounded() {
            return Err(format!(
                "{} is how a spreadsheet shows a number that it has rounded; format the column as text, and enter every digit",
                shown()
            ));
        }
        let readings = [DecimalMark::Point, DecimalMark::Comma].map(|mark| self.read(mark));
        let number = match (mark, readings) {
            (_, [None, None]) => return Err(format!("{} is not a number", shown())),
            (Some(DecimalMark::Point), [Some(number), _])
            | (Some(DecimalMark::Comma), [_, Some(number)]) => number,
            (Some(mark), _) => {
                return Err(format!(
                    "{} does not fit the sheet's decimal mark, which is a {mark}",
                    shown()
                ));
            }
            (None, [Some(one), Some(other)]) if one != other => {
                return Err(format!(
                    "{} could be {one} or {other}, and the sheet does not settle which; write it with no thousands separator, or with a fourth decimal",
                    shown()
                ));
            }
            (None, [Some(number), _] | [_, Some(number)]) => number,
        };
        Ok(format!("{}{number}{}", self.sign, self.rest))
    }

    /// The digits with a point and no separators, if they are well formed under `mark`.
    fn read(&self, mark: DecimalMark) -> Option<String> {
        let (decimal, thousands) = mark.symbols();
        let (whole, fraction) = match self.digits.split_once(decimal) {
            Some((whole, fraction)) => (whole, Some(fraction)),
            None => (self.digits, None),
        };
        let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
        let whole = match whole.chars().find(|c| !c.is_ascii_digit()) {
            None if whole.is_empty() => "0".to_owned(),
            None => whole.to_owned(),
            Some(spacer) if spacer == thousands || SPACERS.contains(&spacer) => {
                let groups: Vec<&str> = whole.split(spacer).collect();
                let [first, middle @ .., last] = groups.as_slice() else {
                    return None;
                };
                // In India, the groups before the last have two digits.
                let all_have = |size| middle.iter().all(|group| group.len() == size);
                let is_grouped = (1..=3).contains(&first.len())
                    && !first.starts_with('0')
                    && (all_have(3) || all_have(2) && first.len() < 3)
                    && last.len() == 3;
                Some(groups.concat()).filter(|all| is_grouped && is_digits(all))?
            }
            Some(_) => return None,
        };
        match fraction {
            None => Some(whole),
            Some(fraction) if fraction.is_empty() || !is_digits(fraction) => None,
            Some(fraction) => Some(format!("{whole}.{fraction}")),
        }
    }
}
