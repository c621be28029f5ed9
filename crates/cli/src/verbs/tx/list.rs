//! `abide tx list`: the sends whose outcome nobody has seen.

use abide_chain::{SendStatus, Unsettled};
use abide_primitives::B256;
use serde::Serialize;

use crate::context::chain_name;
use crate::{Context, Result, Style, Text};

/// One line of `--json`.
#[derive(Serialize)]
struct Line {
    hash: Option<B256>,
    /// What the `tx` commands take in place of a hash that the node never gave.
    #[serde(skip_serializing_if = "Option::is_none")]
    id: Option<B256>,
    from: String,
    nonce: u64,
    status: &'static str,
}

impl From<&Unsettled> for Line {
    fn from(send: &Unsettled) -> Self {
        Self {
            hash: send.hash,
            id: send.hash.is_none().then_some(send.id),
            from: send.from.to_string(),
            nonce: send.nonce,
            // Until the node shows otherwise, it may still be mined.
            status: send.status.map_or("pending", SendStatus::name),
        }
    }
}

pub(super) fn list(context: &Context) -> Result<()> {
    let all = context.journaled()?.unsettled()?;
    for send in all.iter().filter(|send| send.status.is_none()) {
        let (from, nonce) = (send.from, send.nonce);
        context.warn(format!(
            "the node cannot tell what became of nonce {nonce} of {from}"
        ));
    }
    let mut lines = all.iter().map(Line::from);
    if context.json() {
        return lines.try_for_each(|line| context.print_json(&line));
    }
    if all.is_empty() {
        context.note(format!("No send is unsettled on {}.", chain_name(context)?));
        return Ok(());
    }
    let (mut text, mut sender) = (Text::new(), String::new());
    for line in lines {
        if line.from != sender {
            text.styled(Style::Heading, format_args!("From {}", line.from))
                .newline();
            sender = line.from;
        }
        let hash = line.hash.or(line.id).unwrap_or_default();
        text.plain(format_args!("  nonce {}, {}", line.nonce, line.status))
            .newline();
        if line.id.is_some() {
            text.plain("    the node gave no hash, and this stands for one:")
                .newline();
        }
        text.plain(format_args!("    {hash}")).newline();
    }
    context.print(text)?;
    context
        .note("`abide tx show HASH --wait` settles one; `tx speedup` and `tx cancel` replace it.");
    Ok(())
}
