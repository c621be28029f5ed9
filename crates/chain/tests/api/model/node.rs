//! A chain with a pool, behind a gateway that misbehaves in every way that real ones do.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

use abide_chain::{RpcError, Transport, TransportError};
use abide_primitives::{Address, B256, U256, hex};
use abide_wallet::{DEV_ADDRESSES, PrivateKey, Transaction};
use serde_json::{Value, json};

pub(crate) const PAYEE: Address = Address::repeat_byte(7);
type Answer = Result<Value, TransportError>;

/// SplitMix64.
#[derive(Debug)]
pub(crate) struct Dice(pub(crate) u64);

impl Dice {
    pub(crate) fn below(&mut self, bound: u64) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        (z ^ (z >> 31)) % bound
    }

    pub(crate) fn percent(&mut self, chance: u64) -> bool {
        self.below(100) < chance
    }
}

/// One account's transactions. Each block holds one, so nonce N is in block N + 1.
#[derive(Clone, Debug, Default)]
pub(crate) struct Chain {
    pub(crate) id: u64,
    /// The first block whose state is kept.
    pub(crate) oldest: u64,
    pub(crate) mined: Vec<Transaction>,
    pub(crate) pool: Vec<Transaction>,
}

impl Chain {
    fn accept(&mut self, new: &Transaction) -> Answer {
        if new.nonce < self.mined.len() as u64 {
            return refusal("nonce too low");
        }
        match self.pool.iter().find(|old| old.nonce == new.nonce) {
            Some(old) if old.hash() == new.hash() => return refusal("already known"),
            Some(old) if new.max_fee * 10 < old.max_fee * 11 => {
                return refusal("replacement transaction underpriced");
            }
            _ => self.pool.retain(|old| old.nonce != new.nonce),
        }
        self.pool.push(new.clone());
        Ok(json!(new.hash().unwrap()))
    }

    pub(crate) fn mine(&mut self) -> bool {
        let next = self.mined.len() as u64;
        let ready = self.pool.iter().position(|one| one.nonce == next);
        self.mined.extend(ready.map(|at| self.pool.remove(at)));
        ready.is_some()
    }

    fn read(&self, method: &str, params: &Value) -> Answer {
        let head = self.mined.len() as u64;
        let number = |tag: &Value| serde_json::from_value::<U256>(tag.clone()).map(|n| n.to());
        let with_hash = |one: &&Transaction| json!(one.hash().unwrap()) == params[0];
        let info = |one: &Transaction| {
            let mut fields = json!(one);
            fields["hash"] = json!(one.hash().unwrap());
            (fields["input"], fields["gas"]) = (json!(one.data), json!(one.gas_limit));
            fields["blockNumber"] = json!((one.nonce < head).then_some(one.nonce + 1));
            fields
        };
        Ok(match method {
            "eth_chainId" => json!(self.id),
            "eth_blockNumber" => json!(head),
            "eth_estimateGas" => json!(21_000),
            "eth_getBalance" => json!(u64::MAX),
            "eth_maxPriorityFeePerGas" => json!(1),
            "eth_getTransactionCount" => match number(&params[1]) {
                Ok(block) if block > head => return refusal("header not found"),
                Ok(block) if block < self.oldest => return refusal("missing trie node"),
                Ok(block) => json!(block),
                Err(_) if params[1] == "latest" => json!(head),
                Err(_) => json!((head..).find(|&n| self.pool.iter().all(|one| one.nonce != n))),
            },
            "eth_getBlockByNumber" if params[0] == "pending" => {
                json!({"transactions": self.pool.iter().map(info).collect::<Vec<_>>()})
            }
            "eth_getBlockByNumber" => match number(&params[0]).unwrap_or(head) {
                block if block > head => Value::Null,
                block => {
                    let held = self.mined.iter().filter(|one| one.nonce + 1 == block);
                    json!({"number": block, "hash": B256::with_last_byte(1), "transactions": held.map(info).collect::<Vec<_>>()})
                }
            },
            "eth_getTransactionByHash" => {
                json!(
                    self.mined
                        .iter()
                        .chain(&self.pool)
                        .find(with_hash)
                        .map(info)
                )
            }
            "eth_getTransactionReceipt" => json!(self.mined.iter().find(with_hash).map(|one| {
                json!({"blockNumber": one.nonce + 1, "gasUsed": 21_000, "status": "0x1"})
            })),
            _ => return Err(RpcError::new(-32601, "method not found").into()),
        })
    }
}

#[derive(Debug)]
pub(crate) struct World {
    pub(crate) dice: Dice,
    /// The chance of a fault at each request, in percent.
    pub(crate) faults: u64,
    /// The chance of a block before each request, in percent.
    pub(crate) blocks: u64,
    /// Whether every broadcast is truly refused.
    pub(crate) refuses: bool,
    pub(crate) chain: Chain,
    /// The chain before each request, for a backend that lags.
    past: Vec<Chain>,
    /// Until which request the methods that contain these words are answered from which past.
    lag: (usize, &'static str, usize),
    /// Transactions that some other node holds, and may pass on at any time.
    elsewhere: Vec<Transaction>,
    base_fee: u64,
    pub(crate) log: Vec<String>,
}

/// What a transport panics with to stand for `kill -9`.
pub(crate) struct Killed;

impl World {
    pub(crate) fn new(seed: u64, faults: u64) -> Self {
        // Sends on chains with one id would wait for each other's nonce lock.
        static NEXT_ID: AtomicU64 = AtomicU64::new(4_000_000_000);
        Self {
            dice: Dice(seed),
            faults,
            blocks: 25,
            refuses: false,
            chain: Chain {
                id: NEXT_ID.fetch_add(1, Ordering::Relaxed),
                ..Chain::default()
            },
            past: Vec::new(),
            lag: (0, "", 0),
            elsewhere: Vec::new(),
            base_fee: 100,
            log: Vec::new(),
        }
    }

    pub(crate) fn payments(&self) -> usize {
        let all = self.chain.mined.iter();
        all.filter(|one| one.to == Some(PAYEE)).count()
    }

    /// Lets everything that was ever signed reach the chain, and has another wallet fill any gaps.
    pub(crate) fn drain(&mut self) {
        for _ in 0..10 {
            for late in &self.elsewhere {
                let _ = self.chain.accept(late);
            }
            if !self.chain.mine() {
                self.other_wallet_sends();
            }
        }
    }

    fn other_wallet_sends(&mut self) {
        let mut other = Transaction::default();
        (other.chain_id, other.from) = (Some(self.chain.id), Some(DEV_ADDRESSES[0]));
        (other.to, other.nonce) = (other.from, self.chain.mined.len() as u64);
        other.sign(&PrivateKey::dev(0).unwrap()).unwrap();
        self.chain.pool.retain(|one| one.nonce != other.nonce);
        self.chain.mined.push(other);
    }

    fn passes_time(&mut self) {
        self.past.push(self.chain.clone());
        if self.dice.percent(self.blocks) {
            self.chain.mine();
        }
        if !self.dice.percent(self.faults) {
            return;
        }
        let now = self.past.len();
        match self.dice.below(8) {
            0 => self.elsewhere.append(&mut self.chain.pool),
            1 | 2 => {
                if let Some(late) = self.elsewhere.pop() {
                    let _ = self.chain.accept(&late);
                }
            }
            3 if self.dice.percent(30) => self.other_wallet_sends(),
            4 | 5 => {
                let methods = ["eth_", "eth_getTransaction", "Count", "ByHash", "Receipt"];
                let from = now.saturating_sub(1 + self.dice.below(20) as usize);
                let until = now + self.dice.below(40) as usize;
                self.lag = (until, methods[self.dice.below(5) as usize], from);
            }
            _ => self.base_fee = 50 + self.dice.below(200),
        }
    }

    /// `None` kills the process.
    fn answer(&mut self, method: &str, params: &Value) -> Option<Answer> {
        self.passes_time();
        if method.starts_with("eth_send") {
            return self.broadcast(&signed(params));
        }
        if self.dice.percent(self.faults / 3) {
            return match self.dice.below(3) {
                0 => None,
                1 => Some(lost()),
                _ => Some(refusal("transaction indexing is in progress")),
            };
        }
        let (until, methods, from) = self.lag;
        let lags = self.past.len() < until && method.contains(methods);
        let chain = if lags { &self.past[from] } else { &self.chain };
        Some(chain.read(method, params).map(|mut reply| {
            if method == "eth_getBlockByNumber" && reply.is_object() {
                reply["baseFeePerGas"] = json!(self.base_fee);
            }
            reply
        }))
    }

    fn broadcast(&mut self, transaction: &Transaction) -> Option<Answer> {
        if self.refuses {
            return Some(refusal("transaction underpriced"));
        }
        if !self.dice.percent(self.faults * 4) {
            return Some(self.chain.accept(transaction));
        }
        // What becomes of the transaction has nothing to do with what the gateway says.
        match self.dice.below(4) {
            0 => {}
            1 => self.elsewhere.push(transaction.clone()),
            _ => drop(self.chain.accept(transaction)),
        }
        Some(match self.dice.below(9) {
            0 => return None,
            1 => lost(),
            2 => self.chain.accept(transaction),
            3 => Ok(json!(transaction.hash().unwrap())),
            4 => refusal("nonce too low"),
            5 => refusal("insufficient funds for gas * price + value"),
            6 => refusal("replacement transaction underpriced"),
            7 => Err(RpcError::new(429, "too many requests").into()),
            _ => refusal("upstream timed out"),
        })
    }
}

/// The transaction in a broadcast. For `eth_sendTransaction`, the node signs it.
fn signed(params: &Value) -> Transaction {
    let mut transaction = match params[0].as_str() {
        Some(raw) => Transaction::decode(&hex::decode(raw).unwrap()).unwrap(),
        None => {
            let fields = params[0].to_string().replace("\"gas\"", "\"gasLimit\"");
            let mut transaction = Transaction::from_json(&fields).unwrap();
            transaction.sign(&PrivateKey::dev(0).unwrap()).unwrap();
            transaction
        }
    };
    transaction.from = transaction.sender().ok();
    transaction
}

fn refusal(message: &str) -> Answer {
    Err(RpcError::new(-32000, message).into())
}

fn lost() -> Answer {
    Err(TransportError::Other("the connection dropped".into()))
}

/// One process's connection to the world. `on_kill` runs before the process unwinds.
pub(crate) struct Gateway {
    pub(crate) world: Arc<Mutex<World>>,
    pub(crate) on_kill: Box<dyn Fn() + Send + Sync>,
}

impl std::fmt::Debug for Gateway {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Gateway")
    }
}

impl Transport for Gateway {
    fn request(&self, method: &str, params: Value) -> Answer {
        let mut world = self.world.lock().unwrap();
        let answer = world.answer(method, &params);
        let shown = answer.as_ref().map(|answer| match answer {
            Ok(value) => value["hash"]
                .as_str()
                .map_or(value.to_string(), str::to_owned),
            Err(error) => error.to_string(),
        });
        let subject = match method.starts_with("eth_send") {
            true => json!((signed(&params).nonce, signed(&params).hash().ok())),
            false => params,
        };
        world.log.push(format!("{method} {subject}: {shown:.200?}"));
        drop(world);
        answer.unwrap_or_else(|| {
            (self.on_kill)();
            std::panic::resume_unwind(Box::new(Killed))
        })
    }
}

/// The hashes of the mined payments.
pub(crate) fn paid_hashes(world: &World) -> Vec<B256> {
    let paid = world.chain.mined.iter().filter(|t| t.to == Some(PAYEE));
    paid.map(|one| one.hash().unwrap()).collect()
}
