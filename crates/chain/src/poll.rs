//! Asking until there is an answer.

use std::time::{Duration, Instant};

use crate::{ChainError, Provider};

/// A way to repeat a question, with pauses that double.
///
/// ```
/// use std::time::Duration;
///
/// let poll = abide_chain::Poll::new().with_interval(Duration::from_millis(1));
/// let mut asked = 0;
/// let answer = poll.run(|| {
///     asked += 1;
///     Ok::<_, ()>((asked == 3).then_some("ready"))
/// });
/// assert_eq!(answer, Ok(Some("ready")));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Poll {
    floor: Duration,
    ceiling: Duration,
    interval: Duration,
    timeout: Option<Duration>,
}

impl Default for Poll {
    fn default() -> Self {
        Self::new()
    }
}

impl Poll {
    /// Pauses that start at 250 ms and grow to 10 seconds, with no time-out.
    pub const fn new() -> Self {
        Self {
            floor: Duration::ZERO,
            ceiling: Duration::from_secs(10),
            interval: Duration::from_millis(250),
            timeout: None,
        }
    }

    /// Sets the shortest pause.
    #[must_use]
    pub const fn with_floor(self, floor: Duration) -> Self {
        Self { floor, ..self }
    }

    /// Sets the longest pause.
    #[must_use]
    pub const fn with_ceiling(self, ceiling: Duration) -> Self {
        Self { ceiling, ..self }
    }

    /// Sets the first pause, which each later one doubles.
    #[must_use]
    pub const fn with_interval(self, interval: Duration) -> Self {
        Self { interval, ..self }
    }

    /// Sets when to give up.
    #[must_use]
    pub const fn with_timeout(self, timeout: Duration) -> Self {
        Self {
            timeout: Some(timeout),
            ..self
        }
    }

    /// Calls `ask` until it gives an answer or an error. `None` means that time ran out.
    pub fn run<T, E>(&self, mut ask: impl FnMut() -> Result<Option<T>, E>) -> Result<Option<T>, E> {
        let (start, mut asked) = (Instant::now(), 0);
        loop {
            if let Some(answer) = ask()? {
                return Ok(Some(answer));
            }
            let left = self
                .timeout
                .map_or(Duration::MAX, |limit| limit.saturating_sub(start.elapsed()));
            if left.is_zero() {
                return Ok(None);
            }
            std::thread::sleep(self.pause(asked).min(left));
            asked = asked.saturating_add(1);
        }
    }

    /// Polls as [`run`](Self::run) does, calling `ask` once at the start and then once whenever the chain's head has moved.
    /// It is given the head's number.
    pub fn once_a_block<T, E: From<ChainError>>(
        &self,
        provider: &Provider,
        mut ask: impl FnMut(u64) -> Result<Option<T>, E>,
    ) -> Result<Option<T>, E> {
        let (provider, mut last) = (provider.fresh(), None);
        self.with_ceiling(self.interval).run(|| {
            let head = provider.block_number()?;
            if last.replace(head) == Some(head) {
                return Ok(None);
            }
            ask(head)
        })
    }

    /// The pause after `earlier` others.
    pub(crate) fn pause(&self, earlier: u32) -> Duration {
        let doubled = self.interval.saturating_mul(2u32.saturating_pow(earlier));
        doubled.min(self.ceiling).max(self.floor)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pauses_double_between_floor_and_ceiling() {
        let ms = Duration::from_millis;
        let poll = Poll::new()
            .with_interval(ms(10))
            .with_floor(ms(15))
            .with_ceiling(ms(50));
        assert_eq!(
            [0, 1, 2, 3, u32::MAX].map(|n| poll.pause(n)),
            [15, 20, 40, 50, 50].map(ms)
        );
    }

    #[test]
    fn it_ends_at_the_time_out_or_the_first_error() {
        let poll = Poll::new().with_timeout(Duration::from_millis(2));
        assert_eq!(poll.run(|| Ok::<Option<u8>, ()>(None)), Ok(None));
        assert_eq!(Poll::new().run(|| Err::<Option<u8>, _>("no")), Err("no"));
    }
}
