//! Which logs EVENT and `--where` keep.

use abide_abi::{
    Event, Fragment, Interface, LookupError, Param, Reading, Resolver, Type, Value, closest,
};
use abide_chain::{Filter, Log};
use abide_primitives::{Address, B256, hex};

use crate::{Context, Error, Result, Target};

/// The events that are wanted, or with none, every log.
pub(super) struct Selection<'a> {
    wanted: Vec<Wanted<'a>>,
    declared: &'a Interface,
}

struct Wanted<'a> {
    event: &'a Event,
    /// What a node can filter on.
    topics: Vec<Vec<B256>>,
    /// What it cannot: the place of each other parameter, with the values that will do.
    others: Vec<(Vec<usize>, Vec<Value>)>,
}

impl<'a> Selection<'a> {
    /// With conditions and no `event`, every event that has all their names is wanted. The
    /// contract's `own` events are meant before any others that are `declared`.
    pub(super) fn new(
        context: &Context,
        target: &'a Target,
        declared: &'a Interface,
        event: Option<&str>,
        conditions: &'a [String],
    ) -> Result<Self> {
        let (own, resolver) = (target.abi(), target.resolver(context));
        let split = conditions.iter().map(|condition| {
            condition
                .split_once('=')
                .ok_or_else(|| Error::usage(format!("--where {condition}: expected NAME=VALUE")))
        });
        let conditions: Vec<(&str, &str)> = split.collect::<Result<_>>()?;
        let events: Vec<&Event> = match event {
            Some(key) => vec![named(key, own, declared)?],
            None if conditions.is_empty() => Vec::new(),
            None => {
                let has_all = |event: &&Event| {
                    conditions
                        .iter()
                        .all(|(name, _)| find(event.inputs(), name).is_some())
                };
                let fitting: Vec<&Event> = declared.events().filter(has_all).collect();
                let none = || Error::input("no event has every parameter that --where names");
                Some(fitting)
                    .filter(|events| !events.is_empty())
                    .ok_or_else(none)?
            }
        };
        let wanted = |one: &&'a Event| match Wanted::new(&resolver, one, &conditions) {
            Err(error) if event.is_none() && error.is_input() => {
                Err(error.within(one.signature()).with_hint(
                    "--where applies to every event with that parameter, unless one is named",
                ))
            }
            outcome => outcome,
        };
        // A neighbour's event must not make an error of a condition that fits the contract's own.
        let is_own = |event: &&Event| own.events().any(|known| known == *event);
        let has_own = events.iter().any(is_own);
        let wanted = events.iter().filter_map(|one| match wanted(one) {
            Err(error) if has_own && !is_own(one) && error.is_input() => None,
            outcome => Some(outcome),
        });
        let wanted: Vec<Wanted<'_>> = wanted.collect::<Result<_>>()?;
        if let [Wanted { event, .. }] = wanted.as_slice() {
            let mut twins = own.events().filter(|other| are_twins(event, other));
            if let Some(twin) = twins.next() {
                let [name, twin] = [event.name(), twin.name()];
                context.warn(format!(
                    "nothing tells the anonymous {name} from {twin}, so both are shown as {name}"
                ));
            }
        }
        Ok(Self { wanted, declared })
    }

    /// The events to read the kept logs by. An anonymous one that is asked for has no rival.
    pub(super) fn interface(&self) -> Interface {
        match self.wanted.as_slice() {
            [Wanted { event, .. }] if event.is_anonymous() => {
                [Fragment::Event((*event).clone())].into_iter().collect()
            }
            _ => self.declared.clone(),
        }
    }

    /// As much as the node can do.
    pub(super) fn filter(&self, address: Address) -> Filter {
        let topics = match self.wanted.as_slice() {
            [one] => one.topics.clone(),
            all if all.is_empty() || all.iter().any(|wanted| wanted.event.is_anonymous()) => {
                Vec::new()
            }
            several => vec![several.iter().map(|wanted| wanted.event.topic()).collect()],
        };
        Filter::new([address], topics)
    }

    /// The events that are wanted, or with no choice made, the contract's `own`.
    pub(super) fn events(&self, own: &'a Interface) -> Vec<&'a Event> {
        match self.wanted.is_empty() {
            true => own.events().collect(),
            false => self.wanted.iter().map(|wanted| wanted.event).collect(),
        }
    }

    /// Returns `log` if it is wanted. An anonymous event is known only by fitting exactly, so the
    /// padding that solc 0.4 left off the end of its data is put back.
    pub(super) fn select(&self, mut log: Log) -> Option<Log> {
        if self.keeps(&log) {
            return Some(log);
        }
        let is_unpadded = |wanted: &Wanted<'_>| {
            let event = wanted.event;
            event.is_anonymous()
                && event
                    .decode_log(&log.topics, &log.data, Reading::Lenient)
                    .is_ok()
        };
        if log.data.len().is_multiple_of(32) || !self.wanted.iter().any(is_unpadded) {
            return None;
        }
        let mut data = log.data.to_vec();
        data.resize(data.len().next_multiple_of(32), 0);
        log.data = data.into();
        self.keeps(&log).then_some(log)
    }

    fn keeps(&self, log: &Log) -> bool {
        // An anonymous event of the right shape fits another event's log too, topic and all.
        let has_a_name = || {
            let found = self
                .declared
                .parse_log(&log.topics, &log.data, Reading::Lenient);
            found.is_some_and(|(event, _)| !event.is_anonymous())
        };
        let keeps = |wanted: &Wanted<'_>| {
            wanted.keeps(log) && !(wanted.event.is_anonymous() && has_a_name())
        };
        self.wanted.is_empty() || self.wanted.iter().any(keeps)
    }
}

impl<'a> Wanted<'a> {
    fn new(
        resolver: &dyn Resolver,
        event: &'a Event,
        conditions: &[(&'a str, &str)],
    ) -> Result<Self> {
        let inputs = event.inputs();
        let (mut indexed, mut others) = (
            vec![Vec::new(); inputs.len()],
            Vec::<(Vec<usize>, Vec<Value>)>::new(),
        );
        for &(path, text) in conditions {
            let (place, param) = find(inputs, path).ok_or_else(|| missing(event, path))?;
            let value = param.parse_value(text, resolver);
            // A log shows only the hash of such a value. A string may also look like one.
            if let Some(hash) = hex::decode_array(text).ok().filter(|_| is_hashed(param)) {
                indexed[place[0]].extend(value.into_iter().chain([Value::Hash(hash.into())]));
                continue;
            }
            let value = value.map_err(|e| Error::from(e).within("--where"))?;
            match others.iter_mut().find(|(known, _)| *known == place) {
                _ if param.indexed() => indexed[place[0]].push(value),
                Some((_, values)) => values.push(value),
                None => others.push((place, vec![value])),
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
            Ok(args) => self.others.iter().all(|(place, values)| {
                at(&args, place).is_some_and(|value| values.contains(value))
            }),
            // It has the event's topic and another shape, and is shown raw.
            Err(_) => self.others.is_empty() && !is_anonymous,
        }
    }
}

/// Whether a log keeps only the hash of this parameter.
fn is_hashed(param: &Param) -> bool {
    let ty = param.ty();
    param.indexed()
        && (ty != ty.innermost() || matches!(ty, Type::String | Type::Bytes | Type::Tuple(_)))
}

fn named<'a>(key: &str, own: &'a Interface, declared: &'a Interface) -> Result<&'a Event> {
    match own.event(key) {
        Err(LookupError::Missing { .. }) => Ok(declared.event(key)?),
        found => Ok(found?),
    }
}

/// Whether two anonymous events have the same types in the same places.
fn are_twins(one: &Event, other: &Event) -> bool {
    let shape = |event: &Event| {
        let inputs = event.inputs().iter();
        inputs
            .map(|input| (input.ty().clone(), input.indexed()))
            .collect::<Vec<_>>()
    };
    one != other && one.is_anonymous() && other.is_anonymous() && shape(one) == shape(other)
}

fn missing(event: &Event, path: &str) -> Error {
    let names = event.inputs().iter().enumerate();
    let names: Vec<String> = names
        .map(|(place, input)| match input.name() {
            "" => place.to_string(),
            name => name.to_owned(),
        })
        .collect();
    let hint = match closest(path, event.inputs().iter().map(Param::name)) {
        Some(near) if !near.is_empty() => format!("did you mean `{near}`?"),
        _ if names.is_empty() => "it has none".to_owned(),
        _ => format!("it has {}", names.join(", ")),
    };
    let name = event.name();
    Error::input(format!(
        "--where: {name} has no parameter `{path}` that a log keeps"
    ))
    .with_hint(hint)
}

fn at<'v>(values: &'v [Value], place: &[usize]) -> Option<&'v Value> {
    match place.split_first()? {
        (&first, []) => values.get(first),
        (&first, rest) => at(values.get(first)?.as_slice()?, rest),
    }
}

/// A parameter by its name or position or, by dots, a member of one, with the positions that lead
/// to it. Of an indexed struct a log keeps only the hash, so its members cannot be found.
fn find<'p>(params: &'p [Param], path: &str) -> Option<(Vec<usize>, &'p Param)> {
    let (name, rest) = path
        .split_once('.')
        .map_or((path, None), |(name, rest)| (name, Some(rest)));
    let (place, param) = params.iter().enumerate().find(|(place, param)| {
        !name.is_empty() && param.name() == name || name.parse() == Ok(*place)
    })?;
    match (rest, param.ty()) {
        (None, _) => Some((vec![place], param)),
        (Some(rest), Type::Tuple(members)) if !param.indexed() => {
            let (inner, member) = find(members, rest)?;
            Some(([vec![place], inner].concat(), member))
        }
        _ => None,
    }
}
