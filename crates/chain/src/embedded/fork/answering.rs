//! A fork as a node: its own blocks from its tables, and earlier ones from its parent.

use std::slice;
use std::sync::Arc;

use serde_json::Value;

use super::history::{self, Past, Route};
use super::{Fork, Shared, parent};
use crate::embedded::database::Database;
use crate::embedded::error::Fault;
use crate::embedded::methods;
use crate::{EmbeddedError, RpcRequest, Transport, TransportError};

type Reply = Result<Value, TransportError>;

impl Transport for Fork {
    fn request(&self, method: &str, params: Value) -> Reply {
        let replies = self.answer(slice::from_ref(&RpcRequest::new(method, params)));
        let reply = replies
            .map_err(|error| TransportError::Other(error.into()))?
            .pop();
        reply.unwrap_or(Ok(Value::Null))
    }

    fn request_batch(&self, requests: &[RpcRequest]) -> Vec<Reply> {
        if requests.iter().any(|each| methods::is_write(&each.method)) {
            let one = |each: &RpcRequest| self.request(&each.method, each.params.clone());
            return requests.iter().map(one).collect();
        }
        self.answer(requests).unwrap_or_else(|error| {
            let error = Arc::new(error);
            let failure = |_| Err(TransportError::Other(Box::new(error.clone())));
            requests.iter().map(failure).collect()
        })
    }

    fn supports_batches(&self) -> bool {
        true
    }

    fn is_fork(&self) -> bool {
        true
    }
}

impl Fork {
    /// Answers one write, or any number of reads together.
    fn answer(&self, requests: &[RpcRequest]) -> Result<Vec<Reply>, EmbeddedError> {
        let mut database = self.database();
        let path = database.path().to_owned();
        let route = |sql: &_| {
            requests
                .iter()
                .map(|r| history::route(sql, &self.0.pin, r))
                .collect()
        };
        let routes: Vec<Route> = database.read(route).map_err(|fault| fault.at(&path))?;
        let questions: Vec<_> = routes.iter().filter_map(|r| r.parent.as_ref()).collect();
        let mut past = self.recall(&mut database, &questions)?.into_iter();

        let own = || routes.iter().filter_map(|route| route.own.as_ref());
        let writes = own().any(|request| methods::is_write(&request.method));
        let answers = self.settle(&mut database, writes, |store| {
            let answers = own().map(|r| methods::answer(store, &r.method, r.params.clone()));
            // A write that fails must be rolled back.
            answers
                .map(|a| if writes { a.map(Ok) } else { Ok(a) })
                .collect::<Result<Vec<_>, _>>()
        });
        let answers = match answers {
            Err(fault @ Fault::Refused(_)) => vec![Err(fault)],
            answers => answers.map_err(|fault| fault.at(&path))?,
        };
        let mut answers = answers
            .into_iter()
            .map(|a| a.map_err(|fault| fault.reply(&path)));

        let replies = routes.iter().map(|route| {
            let earlier = route.parent.as_ref().and_then(|_| past.next());
            let later = route.own.as_ref().and_then(|_| answers.next());
            Ok(match (earlier.transpose()?, later.transpose()?) {
                (Some(Value::Array(earlier)), Some(Value::Array(later))) => {
                    earlier.into_iter().chain(later).collect()
                }
                (earlier, later) => earlier.or(later).unwrap_or_default(),
            })
        });
        Ok(replies.collect())
    }

    /// The parent's answers about its past, from the file where they are kept.
    fn recall(
        &self,
        database: &mut Database,
        questions: &[&Past],
    ) -> Result<Vec<Reply>, EmbeddedError> {
        let Shared { parent, pin, .. } = &*self.0;
        let kept = database.read(|sql| questions.iter().map(|past| past.kept(sql)).collect());
        let kept: Vec<_> = kept.map_err(|fault| fault.at(database.path()))?;
        let missing = questions
            .iter()
            .zip(&kept)
            .filter(|(_, kept)| kept.is_none());
        let missing: Vec<_> = missing.map(|(&past, _)| past).collect();
        let mut replies = Vec::new();
        if !missing.is_empty() {
            let asked = parent.ask(pin, &missing)?;
            replies.extend(asked.map(|reply| {
                reply
                    .map(|r| history::up_to(pin, r))
                    .map_err(parent::passed_on)
            }));
            // What is not kept is only fetched again.
            let _ = database.write(|sql| {
                let mut pairs = missing.iter().zip(&replies);
                pairs.try_for_each(|(past, reply): (_, &Reply)| {
                    reply.iter().try_for_each(|r| past.keep(sql, r))
                })
            });
        }
        let mut replies = replies.into_iter();
        Ok(kept
            .into_iter()
            .filter_map(|kept| kept.map(Ok).or_else(|| replies.next()))
            .collect())
    }
}
