//! A run of commands to the device.

use std::sync::MutexGuard;

use super::{Exchange, LedgerError, apdu};

/// The status of an instruction that the open app does not have.
const UNKNOWN_INSTRUCTION: u16 = 0x6d00;

/// Sole use of the device, so that the commands of two signatures never interleave.
pub(super) struct Session<'a>(pub(super) MutexGuard<'a, dyn Exchange + 'static>);

impl Session<'_> {
    /// Sends commands in a row, and returns the last one's answer without its status.
    pub(super) fn send_all(&mut self, commands: &[Vec<u8>]) -> Result<Vec<u8>, LedgerError> {
        self.try_send_all(commands)?.ok_or(LedgerError::AppClosed)
    }

    /// Like [`send_all`](Self::send_all), with `None` if the app lacks an instruction.
    pub(super) fn try_send_all(
        &mut self,
        commands: &[Vec<u8>],
    ) -> Result<Option<Vec<u8>>, LedgerError> {
        let mut last = Vec::new();
        for command in commands {
            let answer = self.0.exchange(command)?;
            let (data, status) = answer.split_last_chunk().ok_or(LedgerError::Garbled)?;
            match u16::from_be_bytes(*status) {
                UNKNOWN_INSTRUCTION => return Ok(None),
                status => LedgerError::check(status).map_err(|error| self.refine(error))?,
            }
            last = data.to_vec();
        }
        Ok(Some(last))
    }

    /// The app has one status for invalid data and for blind signing that is off. The lowest bit
    /// of its configuration tells which.
    fn refine(&mut self, error: LedgerError) -> LedgerError {
        if error != LedgerError::BlindSigningOff {
            return error;
        }
        match self.0.exchange(&apdu::get_configuration()).as_deref() {
            Ok([flags, .., 0x90, 0x00]) if flags & 1 == 1 => LedgerError::InvalidData,
            _ => error,
        }
    }
}
