//! Rows of a spreadsheet as the arguments of contract calls.
//!
//! A [`Template`] is an argument with placeholders for columns. A [`Sheet`] reads CSV or TSV as
//! spreadsheets save it, and each [`Row`] fills the templates in. A cell is always one value, and an
//! amount is exact or refused.
//!
//! ```
//! use abide_abi::Function;
//! use abide_sheet::{DecimalMark, Sheet, Template};
//!
//! let pay: Function = "function pay(string name, uint256 amount)".parse()?;
//! let templates = Template::for_params(pay.inputs(), &["{name}", "{amount}gwei"]);
//! let sheet = Sheet::parse("May;\nName;Amount\nZoë;1.250,5\n".as_bytes(), templates, None)?;
//! assert_eq!(sheet.decimal_mark(), Some(DecimalMark::Comma));
//!
//! for row in sheet.rows() {
//!     let args = pay.inputs().parse_values(&row.arguments()?, &())?;
//!     assert_eq!((row.line(), &args[1]), (3, &1_250_500_000_000u64.into()));
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod error;
mod header;
mod number;
mod records;
mod row;
mod sheet;
mod template;

pub use error::{RowError, SheetError};
pub use number::DecimalMark;
pub use row::Row;
pub use sheet::Sheet;
pub use template::Template;
