//! Pricing many transactions together.

use serde_json::json;

use super::fees::priced;
use crate::{ChainError, Provider, Quote, Request, RpcRequest};

/// How many requests are read ahead at once.
const CHUNK: usize = 500;

impl Provider {
    /// [Quotes](Self::quote) each request, in two round trips for every 500. Each is estimated on the
    /// chain as it is, without the effects of those before it.
    pub fn quote_batch(&self, requests: &[Request]) -> Vec<Result<Quote, ChainError>> {
        let quote_chunk = |chunk: &[Request]| {
            let node = self.fresh().read_ahead();
            chunk
                .iter()
                .take(1)
                .for_each(|first| node.prefetch_quote(first));
            let drafts: Vec<_> = chunk.iter().map(|request| node.draft(request)).collect();
            for (request, draft) in chunk.iter().zip(&drafts) {
                let Ok(draft) = draft else { continue };
                let estimate =
                    || RpcRequest::new("eth_estimateGas", json!([priced(request, draft)]));
                node.prefetch(request.gas_limit.is_none().then(estimate));
                node.prefetch_rollup_fees(draft);
            }
            let pairs = chunk.iter().zip(drafts);
            let quotes = pairs.map(|(request, draft)| node.quote_draft(request, draft?));
            quotes.collect::<Vec<_>>()
        };
        requests.chunks(CHUNK).flat_map(quote_chunk).collect()
    }
}
