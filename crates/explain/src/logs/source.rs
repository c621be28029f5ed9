//! A dump of logs, cut into chunks of whole records.

use std::cell::Cell;
use std::fmt;
use std::io::{self, BufReader, Cursor, Read};

use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

use super::documents::{Documents, append};

/// Small enough to stay in a processor's cache until it is written.
const CHUNK: usize = 96 << 10;
/// No block has room for a log of half this size.
const MAX_LINE: usize = 16 << 20;

/// Records, one a line.
pub(super) struct Chunk {
    pub(super) text: Vec<u8>,
    /// What a record is called in an error, and the number of the first.
    pub(super) first: (&'static str, u64),
    /// Whether the first record was too long, and is left out.
    pub(super) is_cut: bool,
    /// What is wrong with the text that follows the records, which is left out.
    pub(super) fault: Option<String>,
}

/// Takes a chunk, and says whether to go on.
type Emit<'a> = dyn FnMut(Chunk) -> bool + 'a;

/// Cuts JSON Lines, an array, or a whole reply into chunks, in bounded memory.
pub(super) fn cut(mut input: Box<dyn Read + Send>, emit: &mut Emit<'_>) -> io::Result<()> {
    let mut head = Vec::new();
    input.by_ref().take(64).read_to_end(&mut head)?;
    let wide = match head.as_slice() {
        [0xff, 0xfe, 0, 0, ..]
        | [1..=0x7f, 0, 0, 0, ..]
        | [0, 0, 0xfe, 0xff, ..]
        | [0, 0, 0, 1..=0x7f, ..] => {
            return Err(io::Error::other("it is UTF-32; save a dump as UTF-8"));
        }
        [0xff, 0xfe, ..] | [1..=0xff, 0, ..] => Some(encoding_rs::UTF_16LE),
        [0xfe, 0xff, ..] | [0, 1..=0xff, ..] => Some(encoding_rs::UTF_16BE),
        _ => None,
    };
    if wide.is_some() {
        let mut builder = encoding_rs_io::DecodeReaderBytesBuilder::new();
        return cut(
            Box::new(builder.encoding(wide).build(Cursor::new(head).chain(input))),
            emit,
        );
    }
    let head = head
        .strip_prefix("\u{feff}".as_bytes())
        .unwrap_or(&head)
        .to_vec();
    let mut input = Documents::new(Cursor::new(head).chain(input));
    let pending = Cell::new(0);
    let mut items = Items {
        emit,
        pending: &pending,
        text: Vec::new(),
        first: 1,
        count: 0,
        is_stopped: false,
    };
    while is_document(input.begin()?) {
        document(&mut input, &mut items)?;
        if items.is_stopped {
            return Ok(());
        }
    }
    let line = input.line();
    lines(input.join(), line, emit)
}

/// Whether the input starts as an array, an object that spans lines, or a JSON-RPC reply.
fn is_document(head: &[u8]) -> bool {
    let Some(inside) = head.strip_prefix(b"{") else {
        return head.starts_with(b"[");
    };
    let keys: [&[u8]; 2] = [b"\"jsonrpc\"", b"\"result\""];
    let is_reply = keys
        .iter()
        .any(|key| memchr::memmem::find(inside, key).is_some());
    let next = inside.iter().find(|byte| !matches!(byte, b' ' | b'\t'));
    matches!(next, Some(b'\n' | b'\r')) || is_reply
}

fn lines(mut input: impl Read, mut line: u64, emit: &mut Emit<'_>) -> io::Result<()> {
    let (mut text, mut is_cut) = (Vec::new(), false);
    loop {
        let kept = text.len();
        let read = append(&mut input, &mut text, CHUNK)?;
        // A last `\r` may be half of a line end.
        let fresh = kept.saturating_sub(1);
        let searched = text[fresh..].strip_suffix(b"\r").unwrap_or(&text[fresh..]);
        let end = match memchr::memrchr2(b'\n', b'\r', searched) {
            _ if read == 0 => text.len(),
            Some(last) => fresh + last + 1,
            None => {
                if text.len() > MAX_LINE {
                    text.drain(..text.len() - 1);
                    is_cut = true;
                }
                continue;
            }
        };
        let rest = text.split_off(end);
        let (first, count) = (("line", line), count(&text) as u64);
        if !emit(Chunk {
            text,
            first,
            is_cut,
            fault: None,
        }) || read == 0
        {
            return Ok(());
        }
        (text, line, is_cut) = (rest, line + count, false);
    }
}

/// How many lines end in `text`.
fn count(text: &[u8]) -> usize {
    match memchr::memchr(b'\r', text) {
        None => memchr::memchr_iter(b'\n', text).count(),
        Some(_) => records(text).count(),
    }
}

/// The lines of a chunk, whether they end in LF, CRLF or CR.
pub(super) fn records(mut text: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let (line, rest) = text.split_at(memchr::memchr2(b'\n', b'\r', text).unwrap_or(text.len()));
        let more = !text.is_empty();
        text = rest
            .strip_prefix(b"\r\n")
            .or(rest.get(1..))
            .unwrap_or_default();
        more.then_some(line)
    })
}

/// Streams the items of one document. If it is broken, the rest of it is named and passed over.
fn document(input: &mut Documents<impl Read>, items: &mut Items<'_, '_>) -> io::Result<()> {
    let first_line = input.line();
    items.pending.set(0);
    // Bytes that are not UTF-8 can only be in members that are not read, as on a line.
    let mut lossy = encoding_rs_io::DecodeReaderBytesBuilder::new();
    let text = Bounded {
        input: lossy.encoding(Some(encoding_rs::UTF_8)).build(&mut *input),
        pending: items.pending,
    };
    let mut json = serde_json::Deserializer::from_reader(BufReader::new(text));
    let mut outcome = Ok(());
    // Several may share a line.
    while outcome.is_ok() && json.end().is_err() {
        outcome = (&mut *items).deserialize(&mut json);
        items.flush(None);
    }
    let (Err(error), false) = (outcome, items.is_stopped) else {
        return Ok(());
    };
    if error.is_io() && items.pending.get() <= MAX_LINE {
        return Err(error.into());
    }
    io::copy(input, &mut io::sink())?;
    // Column 0 is the end of the line before.
    let below = error
        .line()
        .saturating_sub(1 + usize::from(error.column() == 0));
    let line = first_line + below as u64;
    let cause = match (error.is_eof(), error.column()) {
        (true, _) | (_, 0) if !error.is_io() => "it is cut short".to_owned(),
        _ => super::record::fault(&error),
    };
    items.flush(Some(format!(
        "line {line} breaks an array or object, whose rest is skipped: {cause}"
    )));
    Ok(())
}

/// Fails once too much has been read with no item finished, since an item is held whole.
struct Bounded<'a, R> {
    input: R,
    pending: &'a Cell<usize>,
}

impl<R: Read> Read for Bounded<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.pending.get() > MAX_LINE {
            return Err(io::Error::other(
                "an item is longer than the limit of 16 MiB",
            ));
        }
        let read = self.input.read(buffer)?;
        self.pending.update(|pending| pending + read);
        Ok(read)
    }
}

/// Gathers the items of an array, or of a reply's `result`, as they stream past.
struct Items<'a, 'e> {
    emit: &'a mut Emit<'e>,
    /// The bytes read since an item or an array last ended.
    pending: &'a Cell<usize>,
    text: Vec<u8>,
    first: u64,
    count: u64,
    is_stopped: bool,
}

impl Items<'_, '_> {
    fn push<E: de::Error>(&mut self, json: &str) -> Result<(), E> {
        // Inside JSON a line end is only space.
        self.text.extend(json.bytes().map(|byte| {
            if matches!(byte, b'\n' | b'\r') {
                b' '
            } else {
                byte
            }
        }));
        self.text.push(b'\n');
        self.count += 1;
        self.pending.set(0);
        if self.text.len() >= CHUNK {
            self.flush(None);
        }
        if self.is_stopped {
            Err(E::custom("stopped"))
        } else {
            Ok(())
        }
    }

    fn flush(&mut self, fault: Option<String>) {
        let chunk = Chunk {
            text: std::mem::take(&mut self.text),
            first: ("item", self.first),
            is_cut: false,
            fault,
        };
        self.first = self.count + 1;
        self.is_stopped |= !(self.emit)(chunk);
    }
}

impl<'de> DeserializeSeed<'de> for &mut Items<'_, '_> {
    type Value = ();

    fn deserialize<D: de::Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for &mut Items<'_, '_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("logs, or a reply that holds them")
    }

    // A reply may have one of these in place of its logs, and is then a broken record.
    fn visit_unit<E: de::Error>(self) -> Result<(), E> {
        self.push("null")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<(), E> {
        self.push(&serde_json::Value::from(text).to_string())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        while let Some(item) = items.next_element::<Box<RawValue>>()? {
            self.push(item.get())?;
        }
        self.pending.set(0);
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> Result<(), A::Error> {
        let (mut own, mut holds_logs) = (serde_json::Map::new(), false);
        while let Some(key) = members.next_key::<String>()? {
            if key == "result" || key == "logs" {
                holds_logs = true;
                members.next_value_seed(&mut *self)?;
            } else {
                own.insert(key, members.next_value()?);
            }
        }
        if holds_logs && own.get("error").is_none_or(serde_json::Value::is_null) {
            Ok(())
        } else {
            self.push(&serde_json::Value::Object(own).to_string())
        }
    }
}
