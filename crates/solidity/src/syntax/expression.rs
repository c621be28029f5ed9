//! Expressions, by precedence climbing.

use abide_primitives::excerpt;

use super::parser::{Parser, is_keyword};
use super::string::is_well_formed;
use super::{Arguments, Expression, Form, Suffix, string_value};
use crate::error::{Result, Span};
use crate::lexer::Kind;
use crate::program::Ty;

fn precedence(operator: &str) -> Option<u8> {
    Some(match operator {
        "||" => 1,
        "&&" => 2,
        "==" | "!=" => 3,
        "<" | ">" | "<=" | ">=" => 4,
        "|" => 5,
        "^" => 6,
        "&" => 7,
        "<<" | ">>" | ">>>" => 8,
        "+" | "-" => 9,
        "*" | "/" | "%" => 10,
        "**" => 11,
        _ => return None,
    })
}

fn unit(word: &str) -> Option<u64> {
    const DAY: u64 = 24 * 60 * 60;
    Some(match word {
        "wei" | "seconds" => 1,
        "gwei" => 10_u64.pow(9),
        "szabo" => 10_u64.pow(12),
        "finney" => 10_u64.pow(15),
        "ether" => 10_u64.pow(18),
        "minutes" => 60,
        "hours" => 60 * 60,
        "days" => DAY,
        "weeks" => 7 * DAY,
        "years" => 365 * DAY,
        _ => return None,
    })
}

fn is_number(text: &str) -> bool {
    let is_digits = |part: &str, radix| {
        part.split('_')
            .all(|run| !run.is_empty() && run.chars().all(|c| c.is_digit(radix)))
    };
    if let Some(digits) = text.strip_prefix("0x").or_else(|| text.strip_prefix("0X")) {
        return is_digits(digits, 16);
    }
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, "0"));
    let is_octal = whole.len() > 1 && whole.starts_with('0');
    (whole.is_empty() || is_digits(whole, 10) && !is_octal)
        && is_digits(fraction, 10)
        && is_digits(exponent.trim_start_matches('-'), 10)
}

impl<'a> Parser<'a, '_> {
    fn node(&self, start: Span, form: Form<'a>) -> Expression<'a> {
        let span = self.since(start);
        Expression { span, form }
    }

    pub(super) fn expression(&mut self) -> Result<Expression<'a>> {
        self.enter(1)?;
        let mut expression = self.binary(0)?;
        // Every other operator that ends so has been taken by now.
        if self.kind == Kind::Symbol && (self.text == "?" || self.text.ends_with('=')) {
            expression = self.conditional_or_assignment(expression)?;
        }
        self.leave(1);
        Ok(expression)
    }

    fn conditional_or_assignment(&mut self, first: Expression<'a>) -> Result<Expression<'a>> {
        if self.text == ":=" {
            return Err(self.expected("`=`"));
        }
        let (start, operator) = (first.span, self.take().text);
        let second = self.expression()?;
        let form = if operator == "?" {
            self.expect(":")?;
            Form::Conditional(Box::new([first, second, self.expression()?]))
        } else {
            Form::Assignment(Box::new([first, second]))
        };
        Ok(self.node(start, form))
    }

    /// Operands joined by operators that bind tighter than `floor`.
    fn binary(&mut self, floor: u8) -> Result<Expression<'a>> {
        let first = self.unary()?;
        let mut rest = Vec::new();
        while let Some(level) = precedence(self.text).filter(|&level| level > floor) {
            let operator = self.take().text;
            // `a ** b ** c` has grouped from the right since 0.8.
            let is_from_right = operator == "**" && !self.file.is_compiled_before(8, 0);
            self.enter(1)?;
            rest.push((operator, self.binary(level - u8::from(is_from_right))?));
            self.leave(1);
        }
        if rest.is_empty() {
            return Ok(first);
        }
        Ok(self.node(first.span, Form::Binary(Box::new(first), rest)))
    }

    fn unary(&mut self) -> Result<Expression<'a>> {
        if !matches!(self.text, "!" | "~" | "-" | "+" | "++" | "--" | "delete") {
            return self.postfix();
        }
        let operator = self.take();
        self.enter(1)?;
        let operand = Box::new(self.unary()?);
        self.leave(1);
        Ok(self.node(operator.span, Form::Unary(operator.text, operand)))
    }

    fn postfix(&mut self) -> Result<Expression<'a>> {
        let start = self.span();
        let form = self.primary()?;
        let base = self.node(start, form);
        let mut suffixes = Vec::new();
        while let Some(suffix) = self.suffix()? {
            suffixes.push(suffix);
        }
        if suffixes.is_empty() {
            return Ok(base);
        }
        Ok(self.node(start, Form::Postfix(Box::new(base), suffixes)))
    }

    fn suffix(&mut self) -> Result<Option<Suffix<'a>>> {
        let suffix = match self.text {
            "." => self.take_member(),
            "[" => self.index(),
            "(" => self.arguments().map(Suffix::Call),
            // Anything else in braces is the block of a `try`, or a contract's body.
            "{" if self.peek(2) == ":" && self.peek_kind(1) == Kind::Word => {
                self.named_arguments().map(Suffix::Options)
            }
            "++" | "--" => {
                self.take();
                Ok(Suffix::Step)
            }
            _ => return Ok(None),
        };
        suffix.map(Some)
    }

    fn take_member(&mut self) -> Result<Suffix<'a>> {
        self.take();
        Ok(Suffix::Member(self.name()?.text))
    }

    fn index(&mut self) -> Result<Suffix<'a>> {
        self.take();
        let first = self.expression_before(["]", ":"])?;
        let suffix = if self.eat(":") {
            let second = self.expression_before(["]", ":"])?;
            Suffix::Slice(first.into_iter().chain(second).collect())
        } else {
            Suffix::Index(first)
        };
        self.expect("]")?;
        Ok(suffix)
    }

    /// An expression, unless one of `ends` comes at once.
    pub(super) fn expression_before(&mut self, ends: [&str; 2]) -> Result<Option<Expression<'a>>> {
        if ends.contains(&self.text) {
            return Ok(None);
        }
        self.expression().map(Some)
    }

    pub(super) fn arguments(&mut self) -> Result<Arguments<'a>> {
        if self.peek(1) == "{" {
            self.take();
            let arguments = self.named_arguments()?;
            return self.expect(")").map(|()| arguments);
        }
        let values = self.list(["(", ")"], Self::expression)?;
        let names = Vec::new();
        Ok(Arguments { names, values })
    }

    fn named_arguments(&mut self) -> Result<Arguments<'a>> {
        let mut arguments = Arguments::default();
        self.expect("{")?;
        // Before 0.4.12 a comma could follow the last one.
        while !self.eat("}") {
            arguments.names.push(self.name()?.text);
            self.expect(":")?;
            arguments.values.push(self.expression()?);
            if self.text != "}" && !self.eat(",") {
                return Err(self.expected("`,` or `}`"));
            }
        }
        Ok(arguments)
    }

    fn primary(&mut self) -> Result<Form<'a>> {
        match self.text {
            "(" => self
                .list(["(", ")"], |parser| parser.expression_before([",", ")"]))
                .map(Form::Tuple),
            "[" => self.list(["[", "]"], Self::expression).map(Form::Array),
            "new" => {
                self.take();
                self.type_name().map(|ty| Form::New(Box::new(ty)))
            }
            _ => self.atom(),
        }
    }

    fn at_valid_string(&self) -> bool {
        is_well_formed(self.text)
            || self.file.allows_before(5, 0) && string_value(self.text).is_some()
    }

    fn atom(&mut self) -> Result<Form<'a>> {
        if let Some(ty) = self.elementary() {
            return Ok(Form::Type(ty));
        }
        let form = match (self.kind, self.text) {
            (Kind::Word, "true" | "false") => Form::Bool,
            (Kind::Word, "payable") => Form::Type(Ty::Payable),
            (Kind::Word, word) if !is_keyword(word) => Form::Name(word),
            (Kind::Number, digits) if is_number(digits) => {
                // Before 0.5 a number could end in its point.
                if self.peek(1) == "."
                    && self.peek_kind(2) == Kind::Symbol
                    && self.file.allows_before(5, 0)
                {
                    self.take();
                }
                let unit = unit(self.peek(1)).inspect(|_| self.seek(self.position + 1));
                Form::Number(digits, unit.unwrap_or(1))
            }
            (Kind::Number, digits) => {
                return Err(self
                    .span()
                    .fault(format!("{} is not a number", excerpt(digits))));
            }
            (Kind::Text, _) => {
                let mut literals = Vec::new();
                while self.kind == Kind::Text {
                    let needs_check = self.text.contains('\\') || self.text.starts_with("hex");
                    if needs_check && !self.at_valid_string() {
                        return Err(self
                            .span()
                            .fault("this string has a malformed escape or hex digit"));
                    }
                    literals.push(self.take().text);
                }
                return Ok(Form::Text(literals));
            }
            _ => return Err(self.expected("an expression")),
        };
        self.take();
        Ok(form)
    }
}
