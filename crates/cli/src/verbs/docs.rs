//! `abide docs`.

use abide_abi::{Doc, Function, Param, Type};
use clap::Args;

use crate::contract::{form, param_key, quoted, title, type_name};
use crate::{Context, Result, Target, Text, Verb};

/// Print a Markdown reference for a contract's command line
#[derive(Args)]
pub(super) struct Docs {
    /// The contract
    contract: String,
}

impl Verb for Docs {
    fn run(self, context: &Context) -> Result<()> {
        let target = Target::open(context, &self.contract)?.described()?;
        let (artifact, contract) = (target.artifact(), quoted(&self.contract));
        let (natspec, interface) = (artifact.natspec(), artifact.full_interface()?);
        let mut page = Markdown::default();
        page.block(&format!("# {}", escape(&title(artifact))));
        page.describe(Some(natspec.contract()));

        let prefix = format!("{} {contract}", context.program());
        let mut functions: Vec<&Function> = target.functions().collect();
        functions.sort_by_key(|function| (function.name().to_lowercase(), function.signature()));
        for (heading, reads) in [("## Reads", true), ("## Writes", false)] {
            let group = functions
                .iter()
                .filter(|function| function.mutability().is_read() == reads);
            page.section(heading, group, |page, function| {
                let doc = natspec.function(function.signature());
                page.entry(function.signature(), doc);
                page.code(&form(&prefix, &target, function));
                page.params("Argument", function.inputs(), doc);
                let outputs = function.outputs().iter().enumerate();
                page.table(
                    "Result",
                    outputs.map(|(index, p)| (p, doc.and_then(|doc| doc.output(index, p.name())))),
                );
            });
        }
        page.section(
            "## Deploying",
            interface.constructor(),
            |page, constructor| {
                let names = constructor
                    .inputs()
                    .iter()
                    .enumerate()
                    .map(|(index, p)| format!(" <{}>", param_key(index, p)));
                page.describe(natspec.constructor());
                page.code(&format!(
                    "{} deploy {contract}{}",
                    context.program(),
                    names.collect::<String>()
                ));
                page.params("Argument", constructor.inputs(), natspec.constructor());
            },
        );
        page.section("## Events", interface.events(), |page, event| {
            page.entry(event.signature(), natspec.event(event.signature()));
            page.code(&format!(
                "{} logs {contract} {}",
                context.program(),
                quoted(event.name())
            ));
            page.params(
                "Parameter",
                event.inputs(),
                natspec.event(event.signature()),
            );
        });
        page.section("## Errors", interface.errors(), |page, error| {
            page.entry(error.signature(), natspec.error(error.signature()));
            page.params(
                "Parameter",
                error.inputs(),
                natspec.error(error.signature()),
            );
        });
        context.print(page.0)
    }
}

#[derive(Default)]
struct Markdown(Text);

impl Markdown {
    fn block(&mut self, lines: &str) {
        if !self.0.is_empty() {
            self.0.newline();
        }
        self.0.lines(lines);
    }

    /// A heading over `items`, unless there are none.
    fn section<T>(
        &mut self,
        heading: &str,
        items: impl IntoIterator<Item = T>,
        mut write: impl FnMut(&mut Self, T),
    ) {
        for (index, item) in items.into_iter().enumerate() {
            if index == 0 {
                self.block(heading);
            }
            write(self, item);
        }
    }

    fn entry(&mut self, signature: &str, doc: Option<&Doc>) {
        self.block(&format!("### {}", escape(signature)));
        self.describe(doc);
    }

    /// One line, which therefore cannot hold the fence's end.
    fn code(&mut self, line: &str) {
        self.block(&format!("```sh\n{}\n```", line.replace(['\n', '\r'], " ")));
    }

    fn describe(&mut self, doc: Option<&Doc>) {
        let Some(doc) = doc else { return };
        [&doc.notice, &doc.details]
            .into_iter()
            .flatten()
            .for_each(|prose| self.block(&escape(prose)));
        doc.custom
            .iter()
            .for_each(|(tag, text)| self.block(&escape(&format!("{tag}: {text}"))));
    }

    fn params(&mut self, heading: &str, params: &[Param], doc: Option<&Doc>) {
        let described = params.iter().enumerate();
        self.table(
            heading,
            described.map(|(index, p)| (p, doc.and_then(|doc| doc.input(index, p.name())))),
        );
    }

    fn table<'a>(
        &mut self,
        heading: &str,
        params: impl Iterator<Item = (&'a Param, Option<&'a str>)>,
    ) {
        let rows: String = params
            .map(|(param, text)| rows("", param, text.unwrap_or_default()))
            .collect();
        if !rows.is_empty() {
            self.block(&format!(
                "| {heading} | Type | Meaning |\n| --- | --- | --- |\n{rows}"
            ));
        }
    }
}

/// A parameter's row, and one for each member of a struct.
fn rows(parent: &str, param: &Param, text: &str) -> String {
    let name = format!("{parent}{}", param.name());
    let ty = type_name(param) + if param.indexed() { " indexed" } else { "" };
    let choices = param
        .enum_members()
        .map(|members| format!(" One of {}.", members.join(", ")));
    let mut row = format!(
        "| {} | {} | {} |\n",
        escape(&name),
        escape(&ty),
        escape(&(text.to_owned() + &choices.unwrap_or_default()))
    );
    if let Type::Tuple(members) = param.ty().innermost() {
        row.extend(
            members
                .iter()
                .map(|member| rows(&format!("{name}."), member, "")),
        );
    }
    row
}

/// Someone else's prose on one line, with nothing in it that Markdown or HTML would act on. Only a
/// name in backticks stays code.
fn escape(prose: &str) -> String {
    let prose = prose.split_whitespace().collect::<Vec<_>>().join(" ");
    let (mut out, mut rest) = (String::new(), prose.as_str());
    while let Some(c) = rest.chars().next() {
        rest = &rest[c.len_utf8()..];
        let is_name = |name: &str| {
            !name.is_empty()
                && name
                    .chars()
                    .all(|c| c.is_alphanumeric() || "_.".contains(c))
        };
        let starts_block = out.bytes().all(|byte| byte.is_ascii_digit());
        match (
            c,
            rest.split_once('`')
                .filter(|(name, after)| is_name(name) && !after.starts_with('`')),
        ) {
            ('`', Some((name, after))) => {
                out.push_str(&format!("`{name}`"));
                rest = after;
            }
            ('<', _) => out.push_str("&lt;"),
            ('>', _) => out.push_str("&gt;"),
            ('&', _) => out.push_str("&amp;"),
            ('\\' | '`' | '*' | '_' | '[' | ']' | '|' | '#' | '~' | '$', _) => {
                out.extend(['\\', c])
            }
            ('-' | '+' | '=' | '.' | ')', _) if starts_block => out.extend(['\\', c]),
            _ => out.push(c),
        }
    }
    out
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn markup_becomes_text_and_names_stay_code() {
        assert_eq!(escape("Pay `to.who` now."), "Pay `to.who` now.");
        assert_eq!(
            escape("1. <b>\n# [a](b) | `<i>`"),
            r"1\. &lt;b&gt; \# \[a\](b) \| \`&lt;i&gt;\`"
        );
    }
}
