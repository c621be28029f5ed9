//! A dump of logs, cut into chunks of whole records.

use std::cell::Cell;
use std::fmt;
use std::io::{self, BufReader, Cursor, Read};

use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

const CHUNK: usize = 256 << 10;
/// No block has room for a log of half this size.
const LONGEST_LINE: usize = 16 << 20;

/// Records, one a line.
pub(super) struct Chunk {
    pub(super) text: Vec<u8>,
    /// What a record is called in an error, and the number of the first.
    pub(super) first: (&'static str, u64),
    /// Whether the first record was too long, and is left out.
    pub(super) is_cut: bool,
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
    let is_document = is_document(head.trim_ascii_start());
    let input = Cursor::new(head).chain(input);
    if is_document {
        document(input, emit)
    } else {
        lines(input, emit)
    }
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
    inside.starts_with(b"\n") || inside.starts_with(b"\r") || is_reply
}

fn lines(mut input: impl Read, emit: &mut Emit<'_>) -> io::Result<()> {
    let (mut text, mut line, mut is_cut) = (Vec::new(), 1, false);
    loop {
        let kept = text.len();
        text.resize(kept + CHUNK, 0);
        let read = loop {
            match input.read(&mut text[kept..]) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                read => break read?,
            }
        };
        text.truncate(kept + read);
        // A last `\r` may be half of a line end.
        let fresh = kept.saturating_sub(1);
        let searched = text[fresh..].strip_suffix(b"\r").unwrap_or(&text[fresh..]);
        let end = match memchr::memrchr2(b'\n', b'\r', searched) {
            _ if read == 0 => text.len(),
            Some(last) => fresh + last + 1,
            None => {
                if text.len() > LONGEST_LINE {
                    text.drain(..text.len() - 1);
                    is_cut = true;
                }
                continue;
            }
        };
        let rest = text.split_off(end);
        let (first, count) = (("line", line), records(&text).count() as u64);
        if !emit(Chunk {
            text,
            first,
            is_cut,
        }) || read == 0
        {
            return Ok(());
        }
        (text, line, is_cut) = (rest, line + count, false);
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

fn document(input: impl Read, emit: &mut Emit<'_>) -> io::Result<()> {
    let pending = Cell::new(0);
    // Bytes that are not UTF-8 can only be in members that are not read, as on a line.
    let mut lossy = encoding_rs_io::DecodeReaderBytesBuilder::new();
    let input = Bounded {
        input: lossy.encoding(Some(encoding_rs::UTF_8)).build(input),
        pending: &pending,
    };
    let mut input = BufReader::with_capacity(CHUNK, input);
    let mut items = Items {
        emit,
        pending: &pending,
        text: Vec::new(),
        first: 1,
        count: 0,
        is_stopped: false,
    };
    let mut json = serde_json::Deserializer::from_reader(&mut input);
    let mut outcome = Ok(());
    // Several documents may follow each other.
    while outcome.is_ok() && json.end().is_err() {
        outcome = (&mut items).deserialize(&mut json);
    }
    items.flush();
    outcome.or_else(|error| {
        if items.is_stopped {
            Ok(())
        } else {
            Err(error.into())
        }
    })
}

/// Fails once too much has been read with no item finished, since an item is held whole.
struct Bounded<'a, R> {
    input: R,
    pending: &'a Cell<usize>,
}

impl<R: Read> Read for Bounded<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.pending.get() > LONGEST_LINE {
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
            self.flush();
        }
        if self.is_stopped {
            Err(E::custom("stopped"))
        } else {
            Ok(())
        }
    }

    fn flush(&mut self) {
        let chunk = Chunk {
            text: std::mem::take(&mut self.text),
            first: ("item", self.first),
            is_cut: false,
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
        if holds_logs {
            Ok(())
        } else {
            self.push(&serde_json::Value::Object(own).to_string())
        }
    }
}
