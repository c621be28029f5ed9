//! APDUs over USB HID.
//!
//! A message is its length in two bytes and then its content, cut into reports of 64 bytes. Each
//! report starts with a channel, a tag and its number, and the last is filled with zeros.

use hidapi::{DeviceInfo, HidApi, HidDevice};

use super::{APPROVAL_TIMEOUT, Exchange, LedgerError};

const VENDOR: u16 = 0x2c97;
/// The usage page of the APDU interface. A device also has one for FIDO.
const USAGE_PAGE: u16 = 0xffa0;
const REPORT: usize = 64;
/// The channel, which is the host's to choose, and the tag of an APDU.
const PREFIX: [u8; 3] = [0x01, 0x01, 0x05];
const HEADER: usize = PREFIX.len() + 2;

#[derive(Debug)]
pub(super) struct Hid(HidDevice);

impl Hid {
    pub(super) fn open() -> Result<Self, LedgerError> {
        let api = HidApi::new().map_err(|_| LedgerError::NotFound)?;
        // Some systems do not report usage pages.
        let is_apdu = |d: &DeviceInfo| {
            d.usage_page() == USAGE_PAGE || d.usage_page() == 0 && d.interface_number() == 0
        };
        let mut found: Vec<&DeviceInfo> = api
            .device_list()
            .filter(|d| d.vendor_id() == VENDOR && is_apdu(d))
            .collect();
        found.dedup_by_key(|device| device.path());
        match found.as_slice() {
            [] => Err(LedgerError::NotFound),
            [device] => device
                .open_device(&api)
                .map(Self)
                .map_err(|error| open_error(&error.to_string())),
            _ => Err(LedgerError::Several),
        }
    }
}

impl Exchange for Hid {
    fn exchange(&mut self, command: &[u8]) -> Result<Vec<u8>, LedgerError> {
        for report in frame(command) {
            // hidapi wants a report id first, which is zero where a device has none.
            self.0
                .write(&[&[0], &report[..]].concat())
                .map_err(LedgerError::connection)?;
        }
        unframe(|| {
            let mut report = [0; REPORT];
            match self
                .0
                .read_timeout(&mut report, APPROVAL_TIMEOUT.as_millis() as i32)
            {
                Ok(0) => Err(LedgerError::connection("timed out waiting for a response")),
                Ok(_) => Ok(report),
                Err(error) => Err(LedgerError::connection(error)),
            }
        })
    }
}

fn open_error(message: &str) -> LedgerError {
    match message.to_lowercase().contains("permission") || message.contains("EACCES") {
        true => LedgerError::Permission,
        false => LedgerError::connection(message),
    }
}

fn frame(message: &[u8]) -> Vec<[u8; REPORT]> {
    let content = [&(message.len() as u16).to_be_bytes(), message].concat();
    let reports = content
        .chunks(REPORT - HEADER)
        .zip(0u16..)
        .map(|(chunk, number)| {
            let mut bytes = PREFIX
                .into_iter()
                .chain(number.to_be_bytes())
                .chain(chunk.iter().copied());
            std::array::from_fn(|_| bytes.next().unwrap_or(0))
        });
    reports.collect()
}

fn unframe(
    mut read: impl FnMut() -> Result<[u8; REPORT], LedgerError>,
) -> Result<Vec<u8>, LedgerError> {
    let mut content = Vec::new();
    for number in 0..=u16::MAX {
        let report = read()?;
        let chunk = report
            .strip_prefix(&PREFIX)
            .and_then(|rest| rest.strip_prefix(&number.to_be_bytes()));
        content.extend_from_slice(chunk.ok_or(LedgerError::Garbled)?);
        let length = usize::from(u16::from_be_bytes([content[0], content[1]]));
        if let Some(message) = content.get(2..2 + length) {
            return Ok(message.to_vec());
        }
    }
    Err(LedgerError::Garbled)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reports_are_laid_out_as_ledgers_transport_specifies() {
        let reports = frame(&[0xaa; 58]);
        assert_eq!(
            reports[0][..],
            [&[0x01, 0x01, 0x05, 0, 0, 0, 58][..], &[0xaa; 57]].concat()
        );
        assert_eq!(
            reports[1][..],
            [&[0x01, 0x01, 0x05, 0, 1, 0xaa][..], &[0; 58]].concat()
        );
        assert_eq!(
            [57, 58, 116, 117].map(|length| frame(&vec![0; length]).len()),
            [1, 2, 2, 3]
        );
    }

    #[test]
    fn every_length_reads_back_and_a_lost_report_is_noticed() {
        let read = |reports: Vec<[u8; REPORT]>| {
            let mut reports = reports.into_iter();
            unframe(|| reports.next().ok_or(LedgerError::NotFound))
        };
        for length in 0..=260u16 {
            let message: Vec<u8> = (0..length).map(|byte| byte as u8).collect();
            assert_eq!(read(frame(&message)), Ok(message));
        }
        let mut gapped = frame(&[1; 200]);
        gapped.remove(1);
        assert_eq!(read(gapped), Err(LedgerError::Garbled));
    }

    #[test]
    fn missing_rights_point_to_udev() {
        let fault = open_error(
            "failed to open device with path /dev/hidraw0: Permission denied (os error 13)",
        );
        assert!(fault.to_string().contains("udev"));
    }
}
