//! The blocks that `logs` reads, by number or by time.

use abide_chain::{BlockId, ChainError, Provider};
use abide_primitives::time::{parse_duration, parse_timestamp};
use clap::Args;

use crate::{Error, Result};

#[derive(Args)]
pub(super) struct Range {
    /// The first block (default: the contract's first)
    #[arg(long, value_name = "BLOCK")]
    from_block: Option<String>,
    /// The last block (default: latest)
    #[arg(long, value_name = "BLOCK", conflicts_with = "follow")]
    to_block: Option<String>,
    /// Start at a date (2027-01-31), a time (2027-01-31T12:00), both in UTC, or so long ago (30days)
    #[arg(long, value_name = "TIME", conflicts_with = "from_block")]
    since: Option<String>,
    /// Stop just before this date or time
    #[arg(long, value_name = "TIME", conflicts_with_all = ["to_block", "follow"])]
    until: Option<String>,
}

/// A range as numbers.
pub(super) struct Blocks {
    pub(super) first: u64,
    /// The last block to read; `None` if there is none.
    pub(super) last: Option<u64>,
    pub(super) head: u64,
    /// Whether the blocks before the contract's deployment may be left out.
    pub(super) may_skip: bool,
}

impl Blocks {
    /// Leaves out the blocks before `block`, but never the last.
    pub(super) fn skip_to(&mut self, block: u64) {
        self.first = self.first.max(block.min(self.last.unwrap_or(0)));
    }
}

impl Range {
    pub(super) fn resolve(&self, provider: &Provider) -> Result<Blocks> {
        let head = provider.block_number()?;
        let block = |option: &str, text: &Option<String>| {
            let number = text.as_deref().map(|text| number(provider, text, head));
            number.transpose().map_err(|error| error.within(option))
        };
        let time = |option: &str, text: &Option<String>| {
            let time = text.as_deref().map(|text| timestamp(provider, text));
            time.transpose().map_err(|error| error.within(option))
        };
        let (from, to) = (
            block("--from-block", &self.from_block)?,
            block("--to-block", &self.to_block)?,
        );
        let (since, until) = (time("--since", &self.since)?, time("--until", &self.until)?);
        if from.zip(to).is_some_and(|(from, to)| to < from) {
            return Err(Error::input("--to-block is before --from-block"));
        }
        if since
            .zip(until)
            .is_some_and(|(since, until)| until <= since)
        {
            return Err(Error::input("--until is not after --since")
                .with_hint("the end is excluded: for one day, give the next day as --until"));
        }
        let first_since = |time| {
            let found = provider.first_block_since(time);
            let found = found.map_err(|error| pruned(provider, error))?;
            Ok::<_, Error>(found.unwrap_or(head.saturating_add(1)))
        };
        let last = match until {
            Some(until) => first_since(until)?.checked_sub(1),
            None => Some(to.unwrap_or(head)),
        };
        let first = since.map(first_since).transpose()?.or(from).unwrap_or(0);
        Ok(Blocks {
            first,
            last: last
                .map(|last| last.min(head))
                .filter(|&last| last >= first),
            head,
            may_skip: from.is_none(),
        })
    }

    /// Refuses a start that is still to come, since a listener begins at a block.
    pub(super) fn check_follow(&self, provider: &Provider) -> Result<()> {
        match self
            .since
            .as_deref()
            .map(|text| timestamp(provider, text))
            .transpose()?
        {
            Some(since) if since > provider.next_timestamp()? => Err(Error::input(
                "--since is in the future, which --follow does not wait for",
            )),
            _ => Ok(()),
        }
    }

    pub(super) fn is_by_time(&self) -> bool {
        self.since.is_some() || self.until.is_some()
    }
}

/// Returns `error`, with the remedy if the node has dropped the blocks that were asked for.
pub(super) fn pruned(provider: &Provider, error: ChainError) -> Error {
    if !error.is_pruned() {
        return error.into();
    }
    // A node that prunes gives its oldest block for `earliest`.
    let oldest = provider.block(BlockId::Earliest).ok().flatten();
    let start = match oldest.filter(|block| block.number > 0) {
        Some(block) => format!("--from-block {}, its oldest", block.number),
        None => "a later --from-block".to_owned(),
    };
    Error::from(error).with_hint(format!(
        "this node has dropped old blocks: pass {start}, or use an archive node"
    ))
}

fn number(provider: &Provider, block: &str, head: u64) -> Result<u64> {
    match block.parse()? {
        BlockId::Number(number) => Ok(number),
        BlockId::Latest => Ok(head),
        named => Ok(provider
            .block(named)?
            .ok_or_else(|| Error::input("the node has no such block"))?
            .number),
    }
}

fn timestamp(provider: &Provider, text: &str) -> Result<u64> {
    let text = text.trim();
    if text == "now" || !text.contains('-') && text.ends_with(char::is_alphabetic) {
        let ago = parse_duration(if text == "now" { "0seconds" } else { text });
        let ago = ago.map_err(Error::input)?;
        return Ok(provider.next_timestamp()?.saturating_sub(ago));
    }
    let in_utc = [
        text.to_owned(),
        format!("{text}Z"),
        format!("{text}T00:00Z"),
    ];
    let time = in_utc.iter().find_map(|text| parse_timestamp(text).ok());
    time.ok_or_else(|| {
        Error::input(format!(
            "{} is not a time: expected a date (2027-01-31), a time (2027-01-31T12:00) or a duration (30days)",
            abide_primitives::excerpt(text)
        ))
    })
}
