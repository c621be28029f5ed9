//! APDUs over the TCP port of the Speculos emulator.
//!
//! Each message follows its length in four bytes. An answer's length leaves out its status.

use std::io::{self, Read, Write};
use std::net::TcpStream;

use super::{APPROVAL_TIMEOUT, Exchange, LedgerError};

#[derive(Debug)]
pub(super) struct Tcp(TcpStream);

impl Tcp {
    pub(super) fn connect(address: &str) -> Result<Self, LedgerError> {
        let stream = TcpStream::connect(address).and_then(|stream| {
            stream.set_read_timeout(Some(APPROVAL_TIMEOUT))?;
            stream.set_nodelay(true)?;
            Ok(stream)
        });
        stream
            .map(Self)
            .map_err(|error| LedgerError::connection(format_args!("{address}: {error}")))
    }

    fn round_trip(&mut self, command: &[u8]) -> io::Result<Vec<u8>> {
        self.0
            .write_all(&[&(command.len() as u32).to_be_bytes(), command].concat())?;
        let mut length = [0; 4];
        self.0.read_exact(&mut length)?;
        let length = u16::try_from(u32::from_be_bytes(length));
        let mut answer =
            vec![
                0;
                usize::from(length.map_err(|_| io::Error::other("this is not an APDU port"))?) + 2
            ];
        self.0.read_exact(&mut answer)?;
        Ok(answer)
    }
}

impl Exchange for Tcp {
    fn exchange(&mut self, command: &[u8]) -> Result<Vec<u8>, LedgerError> {
        self.round_trip(command).map_err(LedgerError::connection)
    }
}
