//! What the traffic of a script can hold beyond plain writes, and how to do without each of those.
//!
//! Traffic that does without a condition leaves the chip with the same registers and RAM.

use std::fmt;

use super::traffic::{Byte, Traffic, Transfer};
use crate::chip::command::Command;
use crate::chip::part::Framing;
use crate::model::{ByteKind, Opcode};
use crate::stimulus::command;
use crate::stimulus::statement::{Span, Statement};

/// Of a mode-set on the parts with a C bit (PCA85262 table 7).
const UNUSED_MODE_BIT: u8 = 0x10;
/// All but CO and RS.
const UNUSED_CONTROL_BITS: u8 = 0x3F;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum BusCondition {
    Spikes,
    /// A bus time that a `timing` statement sets.
    Timing,
    UnusedBit,
    CutByte,
    Read,
    OtherChip,
    Unacknowledged,
    StopAfterAddress,
    /// After any byte, or with `Some` only after an address or only after data.
    RepeatedStart(Option<ByteKind>),
    /// Even with a STOP between them.
    StartAfterData,
}

impl fmt::Display for BusCondition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Spikes => "with spikes",
            Self::Timing => "at certain bus times",
            Self::UnusedBit => "with an unused bit that is set",
            Self::CutByte => "with a byte that is cut short",
            Self::Read => "with a read from the chip's address",
            Self::OtherChip => "with another chip's transfer",
            Self::Unacknowledged => "after an earlier byte that was not acknowledged",
            Self::StopAfterAddress => "with a STOP after the address",
            Self::RepeatedStart(None) => "with a repeated START",
            Self::RepeatedStart(Some(ByteKind::Data)) => "with a repeated START after data",
            Self::RepeatedStart(Some(_)) => "with a repeated START after the address",
            Self::StartAfterData => "with a START after data",
        })
    }
}

/// Where a failure shows, which limits what can be taken out of its script.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Site {
    /// On SDA, and so in the last transfer.
    Bus,
    /// The display is blank, whatever its RAM holds.
    Blank,
    Picture,
    /// On a pin that also depends on the other chips of the board.
    Elsewhere,
}

impl BusCondition {
    /// In the order in which they are eased. No easing brings back an earlier condition.
    pub const EASED_IN_TURN: [Self; 9] = [
        Self::Spikes,
        Self::Timing,
        Self::UnusedBit,
        Self::CutByte,
        Self::Read,
        Self::OtherChip,
        Self::Unacknowledged,
        Self::StopAfterAddress,
        Self::RepeatedStart(None),
    ];

    /// The traffic without the condition. Where that takes transfers out, and their STARTs and
    /// STOPs with them, a second form has harmless transfers in their place.
    pub fn eased(self, traffic: &Traffic, site: Site) -> Vec<Traffic> {
        let own = traffic.chip.id.address << 1;
        match self {
            Self::Spikes => vec![
                traffic.without(|it| matches!(it, Statement::Spike { .. } | Statement::Spikes(_))),
            ],
            Self::Timing => vec![traffic.without(|it| matches!(it, Statement::Timing(..)))],
            Self::UnusedBit => vec![traffic.changed(|it| Some(with_bits_cleared(traffic, it)))],
            Self::CutByte => {
                vec![traffic.changed(|it| {
                    (!it.cut.is_empty()).then(|| whole_bytes(traffic, it, it.stopped))
                })]
            }
            Self::Read => without_transfers(traffic, |it| address_byte(it) == Some(own | 1)),
            Self::OtherChip => without_transfers(traffic, |it| is_for_another(traffic, it, site)),
            Self::Unacknowledged => {
                vec![traffic.changed(|it| Some(without_declined_data(traffic, it, site)))]
            }
            Self::StopAfterAddress => without_transfers(traffic, |it| {
                it.stopped && it.cut.is_empty() && is_bare_address(traffic, it)
            }),
            Self::RepeatedStart(_) => {
                vec![traffic.changed(|it| it.restarted.then(|| whole_bytes(traffic, it, true)))]
            }
            Self::StartAfterData => vec![traffic.changed(|it| {
                let spacer = Statement::Write {
                    address: traffic.chip.id.address,
                    bytes: Vec::new(),
                };
                let is_followed = !it.last && last_kind(traffic, it) == Some(ByteKind::Data);
                is_followed.then(|| [it.statements(), vec![spacer]].concat())
            })],
        }
    }

    /// The condition as `traffic` has it, in words that follow "only".
    pub fn describe(self, traffic: &Traffic) -> String {
        let detail = match self {
            Self::UnusedBit => match traffic.chip.part.spec().framing {
                Framing::ContinuationBit => ": bit 4 of mode-set",
                Framing::ControlByte => ": one of bits 5 to 0 of a control byte",
            },
            Self::Read => ", which is not acknowledged",
            Self::OtherChip if nobody_answers(traffic) => ", here one that is not acknowledged",
            Self::Unacknowledged => ": data for another subaddress",
            Self::RepeatedStart(None) => {
                let last = traffic.transfers().rfind(|transfer| transfer.restarted);
                match last.and_then(|transfer| last_kind(traffic, transfer)) {
                    Some(ByteKind::Address) => ", such as this START after the address",
                    Some(ByteKind::Command) => ", such as this START after a command",
                    Some(ByteKind::Data) => ", such as this START after data",
                    _ => "",
                }
            }
            _ => "",
        };
        format!("{self}{detail}")
    }
}

/// Each repeated START that follows a byte of the kind `from` follows an address or a command
/// instead, as `to` says.
pub(super) fn with_starts_moved(traffic: &Traffic, from: ByteKind, to: ByteKind) -> Traffic {
    traffic.changed(|transfer| {
        if !transfer.restarted || last_kind(traffic, transfer) != Some(from) {
            return None;
        }
        let mut open = harmless(traffic, transfer);
        if to == ByteKind::Address {
            open.bytes.truncate(1);
        }
        Some([whole_bytes(traffic, transfer, true), open.statements()].concat())
    })
}

/// The traffic without the data bytes of the transfers that `is_it` picks.
pub(super) fn without_data(traffic: &Traffic, is_it: impl Fn(&Transfer) -> bool) -> Traffic {
    traffic.changed(|transfer| {
        let first = transfer.bytes.iter().position(|it| it.is(ByteKind::Data))?;
        let mut shorter = transfer.clone();
        shorter.bytes.truncate(first);
        is_it(transfer).then(|| shorter.statements())
    })
}

fn address_byte(transfer: &Transfer) -> Option<u8> {
    transfer.bytes.first().map(|byte| byte.value)
}

fn is_own(traffic: &Traffic, transfer: &Transfer) -> bool {
    address_byte(transfer) == Some(traffic.chip.id.address << 1)
}

fn is_bare_address(traffic: &Traffic, transfer: &Transfer) -> bool {
    is_own(traffic, transfer) && transfer.bytes.len() == 1
}

fn is_for_another(traffic: &Traffic, transfer: &Transfer, site: Site) -> bool {
    let Some(byte) = address_byte(transfer) else {
        return false;
    };
    // The byte 00h alone initialises the bus logic (PCA85262 section 7.4).
    let initialises = byte == 0 && transfer.bytes.len() == 1;
    let sets_up_the_cascade = site == Site::Elsewhere && traffic.has_chip_at(byte >> 1);
    byte >> 1 != traffic.chip.id.address && !initialises && !sets_up_the_cascade
}

/// Whether every transfer for another chip goes to an address where there is none.
fn nobody_answers(traffic: &Traffic) -> bool {
    let transfers = traffic.transfers();
    let mut others = transfers.filter(|it| is_for_another(traffic, it, Site::Bus));
    others.all(|it| !it.bytes[0].answered && !traffic.has_chip_at(it.bytes[0].value >> 1))
}

/// What the last byte of a write to the chip is, unless that is cut short.
fn last_kind(traffic: &Traffic, transfer: &Transfer) -> Option<ByteKind> {
    if !is_own(traffic, transfer) || !transfer.cut.is_empty() {
        return None;
    }
    Some(transfer.bytes.last()?.effect?.kind)
}

/// A write to the chip that changes nothing at the end of `transfer`, and ends as that does.
fn harmless(traffic: &Traffic, transfer: &Transfer) -> Transfer {
    let part = traffic.chip.part;
    let counter = transfer.bytes.last().and_then(|byte| byte.counter);
    let selectable = counter.filter(|&counter| counter < part.spec().subaddresses());
    let select = Command::DeviceSelect(selectable.unwrap_or(0));
    let mut harmless = transfer.clone();
    harmless.bytes = addressed(traffic, command::transfer(part, &[select], &[]));
    harmless.cut.clear();
    harmless
}

fn addressed(traffic: &Traffic, bytes: Vec<u8>) -> Vec<Byte> {
    let values = std::iter::once(traffic.chip.id.address << 1).chain(bytes);
    values.map(Byte::new).collect()
}

/// What keeps the time of a transfer that is taken out, and the end of the one before it.
fn gap(transfer: &Transfer, stopped: bool) -> Vec<Statement> {
    let mut statements = Vec::new();
    if transfer.repeated && stopped {
        statements.push(Statement::Stop);
    }
    statements.push(Statement::Wait(Span::Time(transfer.duration())));
    statements
}

fn without_transfers(traffic: &Traffic, is_it: impl Fn(&Transfer) -> bool) -> Vec<Traffic> {
    vec![
        traffic.changed(|it| is_it(it).then(|| gap(it, it.stopped))),
        traffic.changed(|it| is_it(it).then(|| harmless(traffic, it).statements())),
    ]
}

/// The whole bytes of a transfer. No STOP comes straight after the START or the chip's address, as
/// that would be another condition.
fn whole_bytes(traffic: &Traffic, transfer: &Transfer, stopped: bool) -> Vec<Statement> {
    if transfer.bytes.is_empty() {
        return gap(transfer, stopped);
    }
    let mut whole = if stopped && is_bare_address(traffic, transfer) {
        harmless(traffic, transfer)
    } else {
        transfer.clone()
    };
    if stopped == transfer.stopped {
        whole.cut.clear();
    }
    whole.stopped = stopped;
    whole.statements()
}

fn with_bits_cleared(traffic: &Traffic, transfer: &Transfer) -> Vec<Statement> {
    let has_c_bit = traffic.chip.part.spec().framing == Framing::ContinuationBit;
    let mut cleared = transfer.clone();
    for byte in &mut cleared.bytes {
        let command = byte.effect.and_then(|effect| effect.command);
        if byte.is(ByteKind::Control) {
            byte.value &= !UNUSED_CONTROL_BITS;
        } else if has_c_bit && matches!(command, Some(Opcode::ModeSet(_))) {
            byte.value &= !UNUSED_MODE_BIT;
        }
    }
    cleared.statements()
}

/// Whether it is data that the chip neither stores nor acknowledges.
fn is_declined(byte: &Byte) -> bool {
    byte.effect.is_some_and(|effect| {
        effect.ack == Some(false) && effect.store.is_some_and(|store| store.stored == 0)
    })
}

/// Ends the transfer ahead of each run of declined data, and goes on in a new one that sets the
/// subaddress counter and the pointer to where that run left them.
fn without_declined_data(traffic: &Traffic, transfer: &Transfer, site: Site) -> Vec<Statement> {
    let mut statements = Vec::new();
    let mut piece = transfer.clone();
    piece.bytes.clear();
    let mut runs = transfer
        .bytes
        .chunk_by(|one, next| is_declined(one) == is_declined(next))
        .peekable();
    while let Some(run) = runs.next() {
        let next = runs.peek().map(|run| run[0]);
        // The failure may be in this very run, which is then not an earlier one.
        let may_fail = site == Site::Bus && transfer.last && next.is_none();
        let end = run[run.len() - 1];
        match resumption(traffic, end, next) {
            Some(head) if is_declined(&end) && !may_fail => {
                let mut before = piece.clone();
                before.cut.clear();
                before.stopped = true;
                statements.extend(before.statements());
                piece.bytes = head;
            }
            _ => piece.bytes.extend(run),
        }
    }
    statements.extend(piece.statements());
    statements
}

/// The head of a transfer that leaves the chip as it was after `end`, ready for `next`.
fn resumption(traffic: &Traffic, end: Byte, next: Option<Byte>) -> Option<Vec<Byte>> {
    let commands = [
        Command::DeviceSelect(end.counter?),
        Command::LoadDataPointer(end.pointer?),
    ];
    // One data byte gets the framing for data, and is dropped again.
    let mut bytes = command::checked_transfer(traffic.chip.part, &commands, &[0]).ok()?;
    bytes.pop();
    if next.is_some_and(|next| next.is(ByteKind::Control)) {
        bytes.pop();
    }
    Some(addressed(traffic, bytes))
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::BusCondition::*;
    use super::*;
    use crate::stimulus::statement::Script;

    fn traffic(text: &str) -> Traffic {
        let script = Script::parse(&text.replace("; ", "\n")).unwrap();
        Traffic::of(&script, script.board.chips[0]).unwrap()
    }

    #[rstest]
    #[case::mode_bit(UnusedBit, "init; write 0x38 D8 00 58", "init; write 0x38 C8 00 58")]
    #[case::control_bits(
        UnusedBit,
        "part pcf85132; write 0x38 BF C8 55 3F",
        "part pcf85132; write 0x38 80 C8 40 3F"
    )]
    #[case::cut(CutByte, "start; byte 70 48; bits 101; stop", "write 0x38 48")]
    #[case::bits_make_bytes(
        RepeatedStart(None),
        "start; bits 0111 0000 1; byte 48; write 0x38 40",
        "write 0x38 48; write 0x38 40"
    )]
    #[case::no_stop_after_the_address(
        RepeatedStart(None),
        "init; start; byte 70; write 0x38 48",
        "init; write 0x38 60; write 0x38 48"
    )]
    #[case::another_chip(OtherChip, "write 0x00; write 0x50 70", "write 0x00; wait 47500 ns")]
    #[case::data_goes_on(
        Unacknowledged,
        "part pca85233; init; write 0x38 00 E3 E0; write 0x38 80 E0 80 4E 40 11 22 33",
        "part pca85233; init; write 0x38 00 E3 E0; write 0x38 80 E0 80 4E 40 11; \
         write 0x38 80 E1 80 04 40"
    )]
    fn traffic_does_without_a_condition(
        #[case] condition: BusCondition,
        #[case] with: &str,
        #[case] without: &str,
    ) {
        let eased = condition.eased(&traffic(with), Site::Picture).remove(0);
        assert_eq!(
            eased.script().to_string(),
            traffic(without).script().to_string()
        );
    }
}
