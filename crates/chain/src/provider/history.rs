//! Finding a block in a chain's past: by its time, or by when a contract appeared.

use abide_primitives::{Address, Bytes};

use crate::{Block, BlockId, ChainError, Provider, RpcRequest};

/// How many blocks a search looks at in one round trip. With 7, it takes 9 for 100 million blocks.
const PROBES: u64 = 7;
/// How the code of an account starts that delegates by EIP-7702. It can come and go.
const DELEGATION: [u8; 3] = [0xef, 0x01, 0x00];

/// On which side of the block that is sought another lies.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Before,
    AtOrAfter,
    /// The node no longer has what would tell.
    Pruned,
}

impl Provider {
    /// The first block whose time is `timestamp` or later; `None` if there is none yet.
    ///
    /// ```
    /// let provider = abide_chain::Provider::new(abide_chain::Embedded::in_memory()?);
    /// assert_eq!(provider.first_block_since(0)?, Some(0));
    /// assert_eq!(provider.first_block_since(u64::MAX)?, None);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the node fails, or [has pruned](ChainError::is_pruned) the blocks of that time.
    pub fn first_block_since(&self, timestamp: u64) -> Result<Option<u64>, ChainError> {
        let head = self.block(BlockId::Latest)?;
        let Some(head) = head.filter(|head| head.timestamp >= timestamp) else {
            return Ok(None);
        };
        let (found, lower_bound) = self.search(head.number, |numbers| {
            let side = |header: Result<Option<Block>, ChainError>| match header {
                Ok(Some(header)) if header.timestamp < timestamp => Ok(Side::Before),
                Ok(Some(_)) => Ok(Side::AtOrAfter),
                Err(error) if !error.is_pruned() => Err(error),
                _ => Ok(Side::Pruned),
            };
            self.headers(numbers).into_iter().map(side).collect()
        })?;
        // Block 0 has no logs, and some chains do not serve it.
        if lower_bound < found && found > 1 {
            return Err(ChainError::Pruned { first_block: found });
        }
        Ok(Some(found))
    }

    /// The time of each block, in seconds since 1970, fetched in batches.
    ///
    /// # Errors
    ///
    /// If the node fails, or lacks one of the blocks.
    pub fn block_times(&self, numbers: &[u64]) -> Result<Vec<u64>, ChainError> {
        let time = |(number, header): (&u64, Result<Option<Block>, ChainError>)| match header? {
            Some(header) => Ok(header.timestamp),
            None => self
                .awaited::<Block>(*number)
                .map(|header| header.timestamp),
        };
        numbers
            .iter()
            .zip(self.headers(numbers))
            .map(time)
            .collect()
    }

    /// A header that is known to exist, although a backend that lags may not have it yet.
    pub(crate) fn awaited<T: serde::de::DeserializeOwned>(
        &self,
        number: u64,
    ) -> Result<T, ChainError> {
        let poll = crate::Poll::new().with_timeout(std::time::Duration::from_secs(3));
        let header = poll.run(|| self.fresh().ask(RpcRequest::block(number.into())))?;
        let missing =
            || ChainError::reply("eth_getBlockByNumber", format!("it lacks block {number}"));
        header.ok_or_else(missing)
    }

    /// A block no later than the one in which the contract at `address` was deployed: that very
    /// block if the node has the state to tell, and at worst 0.
    pub(crate) fn creation_block(&self, address: Address, head: u64) -> u64 {
        let code = self.code(address, head.into()).unwrap_or_default();
        if code.is_empty() || code.starts_with(&DELEGATION) {
            return 0;
        }
        let found = self.search(head, |numbers| {
            let requests = numbers.iter().map(|&n| RpcRequest::code(address, n.into()));
            let side = |code: Result<Bytes, ChainError>| match code {
                Ok(code) if code.is_empty() => Side::Before,
                Ok(_) => Side::AtOrAfter,
                Err(_) => Side::Pruned,
            };
            Ok(self.ask_batch(requests).into_iter().map(side).collect())
        });
        found.map_or(0, |(_, lower_bound)| lower_bound)
    }

    fn headers(&self, numbers: &[u64]) -> Vec<Result<Option<Block>, ChainError>> {
        self.ask_batch(
            numbers
                .iter()
                .map(|&number| RpcRequest::block(number.into())),
        )
    }

    /// The first block that is known to be `AtOrAfter`, as `last` is, and the first after all that
    /// are known to be `Before`. They differ where the node has pruned what lies between.
    fn search(
        &self,
        last: u64,
        sides: impl Fn(&[u64]) -> Result<Vec<Side>, ChainError>,
    ) -> Result<(u64, u64), ChainError> {
        let most = if self.supports_batches() { PROBES } else { 1 };
        let (mut low, mut high, mut lower_bound) = (0, last, 0);
        while low < high {
            let count = most.min(high - low);
            let step = ((high - low) / (count + 1)).max(1);
            let probes: Vec<u64> = (1..=count).map(|index| low + index * step - 1).collect();
            for (&number, side) in probes.iter().zip(sides(&probes)?) {
                if side == Side::AtOrAfter {
                    high = number;
                    break;
                }
                low = number + 1;
                if side == Side::Before {
                    lower_bound = low;
                }
            }
        }
        Ok((high, lower_bound))
    }
}
