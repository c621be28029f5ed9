//! Which logs EVENT and `--where` keep.

use abide_abi::{Event, Interface, Param, Reading, Type, Value, closest};
use abide_chain::{Filter, Log};
use abide_primitives::{Address, B256};

use crate::{Context, Error, Result};

/// The events that are wanted, or with none, every log.
pub(super) struct Selection<'a>(Vec<Wanted<'a>>);

struct Wanted<'a> {
    event: &'a Event,
    /// What a node can filter on.
    topics: Vec<Vec<B256>>,
    /// What it cannot: the path of each other parameter, with the values that will do.
    others: Vec<(&'a str, Vec<Value>)>,
}

impl<'a> Selection<'a> {
    /// With conditions and no `event`, every event that has all their names is wanted.
    pub(super) fn new(
        context: &Context,
        interface: &'a Interface,
        event: Option<&str>,
        conditions: &'a [String],
    ) -> Result<Self> {
        let split = conditions.iter().map(|condition| {
            condition
                .split_once('=')
                .ok_or_else(|| Error::usage(format!("--where {condition}: expected NAME=VALUE")))
        });
        let conditions: Vec<(&str, &str)> = split.collect::<Result<_>>()?;
        let events: Vec<&Event> = match event {
            Some(key) => vec![interface.event(key)?],
            None if conditions.is_empty() => Vec::new(),
            None => {
                let has_all = |event: &&Event| {
                    conditions
                        .iter()
                        .all(|(name, _)| find(event.inputs(), name).is_some())
                };
                let fitting: Vec<&Event> = interface.events().filter(has_all).collect();
                let none = || Error::input("no event has every parameter that --where names");
                Some(fitting)
                    .filter(|events| !events.is_empty())
                    .ok_or_else(none)?
            }
        };
        events
            .into_iter()
            .map(|event| Wanted::new(context, event, &conditions))
            .collect::<Result<_>>()
            .map(Self)
    }

    /// As much as the node can do.
    pub(super) fn filter(&self, address: Address) -> Filter {
        let topics = match self.0.as_slice() {
            [one] => one.topics.clone(),
            all if all.is_empty() || all.iter().any(|wanted| wanted.event.is_anonymous()) => {
                Vec::new()
            }
            several => vec![several.iter().map(|wanted| wanted.event.topic()).collect()],
        };
        Filter::new([address], topics)
    }

    pub(super) fn keeps(&self, log: &Log) -> bool {
        self.0.is_empty() || self.0.iter().any(|wanted| wanted.keeps(log))
    }
}

impl<'a> Wanted<'a> {
    fn new(context: &Context, event: &'a Event, conditions: &[(&'a str, &str)]) -> Result<Self> {
        let inputs = event.inputs();
        let (mut indexed, mut others) = (
            vec![Vec::new(); inputs.len()],
            Vec::<(&str, Vec<Value>)>::new(),
        );
        for &(path, text) in conditions {
            let (place, param) =
                find(inputs, path).ok_or_else(|| {
                    let names = inputs.iter().map(Param::name);
                    let hint =
                        closest(path, names.clone()).map(|near| format!("did you mean `{near}`?"));
                    Error::input(format!(
                        "--where: {} has no parameter `{path}` that a log keeps",
                        event.name()
                    ))
                    .with_hint(hint.unwrap_or_else(|| {
                        format!("it has {}", names.collect::<Vec<_>>().join(", "))
                    }))
                })?;
            let value = param
                .parse_value(text, &context.resolver(false))
                .map_err(|e| Error::from(e).within("--where"))?;
            match others.iter_mut().find(|(known, _)| *known == path) {
                _ if param.indexed() => indexed[place].push(value),
                Some((_, values)) => values.push(value),
                None => others.push((path, vec![value])),
            }
        }
        Ok(Self {
            event,
            topics: event.encode_filter(&indexed)?,
            others,
        })
    }

    fn keeps(&self, log: &Log) -> bool {
        if !Filter::new([], self.topics.clone()).matches(log) {
            return false;
        }
        let is_anonymous = self.event.is_anonymous();
        let reading = if is_anonymous {
            Reading::Strict
        } else {
            Reading::Lenient
        };
        match self.event.decode_log(&log.topics, &log.data, reading) {
            Ok(args) => self
                .others
                .iter()
                .all(|(path, values)| args.named(path).is_some_and(|value| values.contains(value))),
            // It has the event's topic and another shape, and is shown raw.
            Err(_) => self.others.is_empty() && !is_anonymous,
        }
    }
}

/// A parameter or, by dots, a member of one, with the parameter's place. Of an indexed struct a
/// log keeps only the hash, so its members cannot be found.
fn find<'p>(params: &'p [Param], path: &str) -> Option<(usize, &'p Param)> {
    let (name, rest) = path
        .split_once('.')
        .map_or((path, None), |(name, rest)| (name, Some(rest)));
    let (place, param) = params
        .iter()
        .enumerate()
        .find(|(_, param)| !name.is_empty() && param.name() == name)?;
    match (rest, param.ty()) {
        (None, _) => Some((place, param)),
        (Some(rest), Type::Tuple(members)) if !param.indexed() => {
            Some((place, find(members, rest)?.1))
        }
        _ => None,
    }
}
