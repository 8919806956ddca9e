//! A script as a list of transfers, each with what its bytes are to one chip.

use std::collections::VecDeque;

use crate::chip::board::Chip;
use crate::chip::part::FASTEST_SCL_HZ;
use crate::chip::time::{Nanos, SECOND};
use crate::model::{ByteKind, Effect, GoldenChip, Strictness};
use crate::stimulus::command;
use crate::stimulus::statement::{Script, Statement, Step};

/// Eight bits and the acknowledge.
const CLOCKS_PER_BYTE: usize = 9;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Byte {
    pub value: u8,
    /// A device outside the board acknowledges it.
    pub answered: bool,
    /// `None` in a byte that has just been made.
    pub effect: Option<Effect>,
    /// The chip's subaddress counter after the byte.
    pub counter: Option<u8>,
    /// The chip's pointer after the byte.
    pub pointer: Option<u8>,
}

impl Byte {
    pub fn new(value: u8) -> Self {
        Self {
            value,
            answered: false,
            effect: None,
            counter: None,
            pointer: None,
        }
    }

    pub fn is(&self, kind: ByteKind) -> bool {
        self.effect.is_some_and(|effect| effect.kind == kind)
    }
}

/// The traffic from a START to the next START or STOP.
#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct Transfer {
    /// From the address byte on.
    pub bytes: Vec<Byte>,
    /// The bits of a last byte that is cut short.
    pub cut: Vec<bool>,
    /// It begins with a repeated START.
    pub repeated: bool,
    /// It ends with a STOP.
    pub stopped: bool,
    /// It ends with a repeated START.
    pub restarted: bool,
    /// No transfer follows it in the script.
    pub last: bool,
    /// The period of SCL.
    period: Nanos,
}

impl Transfer {
    /// About how long it takes.
    pub fn duration(&self) -> Nanos {
        (self.bytes.len() * CLOCKS_PER_BYTE + self.cut.len() + 1) as Nanos * self.period
    }

    pub fn statements(&self) -> Vec<Statement> {
        let mut statements = Vec::new();
        if self.bytes.iter().any(|byte| byte.answered) {
            let answers = self.bytes.iter().map(|byte| byte.answered);
            statements.push(Statement::Answer(answers.collect()));
        }
        let values: Vec<u8> = self.bytes.iter().map(|byte| byte.value).collect();
        if let [address, bytes @ ..] = &values[..]
            && address & 1 == 0
            && self.stopped
            && self.cut.is_empty()
        {
            statements.push(Statement::Write {
                address: address >> 1,
                bytes: bytes.to_vec(),
            });
            return statements;
        }
        statements.push(Statement::Start);
        if !values.is_empty() {
            statements.push(Statement::Bytes(values));
        }
        if !self.cut.is_empty() {
            statements.push(Statement::Bits(self.cut.clone()));
        }
        if self.stopped {
            statements.push(Statement::Stop);
        }
        statements
    }
}

#[derive(Debug, Clone, PartialEq)]
enum Item {
    Transfer(Transfer),
    Other(Statement),
}

/// A script in which each transfer is sent in one piece. What stood inside a transfer, such as a
/// pause, follows it, and there are no races with CLK.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Traffic {
    /// The script without its steps.
    setup: Script,
    /// The chip whose view the bytes hold.
    pub chip: Chip,
    items: Vec<Item>,
}

impl Traffic {
    /// `None` if the script drives the bus edge by edge.
    pub fn of(script: &Script, chip: Chip) -> Option<Self> {
        let statements = script.steps.iter().map(|step| step.statement.clone());
        let statements: Vec<Statement> = statements.collect();
        if statements
            .iter()
            .any(|it| matches!(it, Statement::Edges(_)))
        {
            return None;
        }
        let mut setup = script.clone();
        setup.steps.clear();
        Some(Self::read(setup, chip, statements))
    }

    pub fn script(&self) -> Script {
        let statements = self.statements(Transfer::statements);
        Script {
            steps: statements.into_iter().map(Step::added).collect(),
            ..self.setup.clone()
        }
    }

    pub fn transfers(&self) -> impl DoubleEndedIterator<Item = &Transfer> {
        self.items.iter().filter_map(|item| match item {
            Item::Transfer(transfer) => Some(transfer),
            Item::Other(_) => None,
        })
    }

    pub fn has_chip_at(&self, address: u8) -> bool {
        let chips = &self.setup.board.chips;
        chips.iter().any(|chip| chip.id.address == address)
    }

    /// Puts other statements in the place of each transfer for which `change` gives some.
    pub fn changed(&self, change: impl Fn(&Transfer) -> Option<Vec<Statement>>) -> Self {
        let statements = self.statements(|old| change(old).unwrap_or_else(|| old.statements()));
        Self::read(self.setup.clone(), self.chip, statements)
    }

    pub fn without(&self, is_it: impl Fn(&Statement) -> bool) -> Self {
        let mut statements = self.statements(Transfer::statements);
        statements.retain(|statement| !is_it(statement));
        Self::read(self.setup.clone(), self.chip, statements)
    }

    fn statements(&self, of_transfer: impl Fn(&Transfer) -> Vec<Statement>) -> Vec<Statement> {
        let mut statements = Vec::new();
        for item in &self.items {
            match item {
                Item::Transfer(transfer) => statements.extend(of_transfer(transfer)),
                Item::Other(statement) => statements.push(statement.clone()),
            }
        }
        statements
    }

    fn read(setup: Script, chip: Chip, statements: Vec<Statement>) -> Self {
        let mut reader = Reader {
            items: Vec::new(),
            open: None,
            answers: VecDeque::new(),
            hz: FASTEST_SCL_HZ,
        };
        for statement in statements {
            reader.take(statement);
        }
        let mut traffic = Self {
            setup,
            chip,
            items: reader.items,
        };
        traffic.annotate();
        traffic
    }

    /// Has the golden model say what each byte is to the chip.
    fn annotate(&mut self) {
        let mut model = listening(self.chip);
        for item in &mut self.items {
            match item {
                Item::Transfer(transfer) => {
                    model.start();
                    for byte in &mut transfer.bytes {
                        byte.effect = Some(model.byte(byte.value));
                        byte.counter = model.counter();
                        byte.pointer = model.pointer();
                    }
                }
                Item::Other(Statement::Init) => {
                    for (address, bytes) in command::initialisation(&self.setup.board) {
                        model.start();
                        for value in std::iter::once(address << 1).chain(bytes) {
                            model.byte(value);
                        }
                        model.stop();
                    }
                }
                Item::Other(Statement::Reset { .. }) => model = listening(self.chip),
                Item::Other(_) => {}
            }
        }
        for item in self.items.iter_mut().rev() {
            match item {
                Item::Transfer(transfer) => {
                    transfer.last = true;
                    break;
                }
                Item::Other(Statement::Init) => break,
                Item::Other(_) => {}
            }
        }
    }
}

/// A model whose bus logic has been initialised, as in PCA85262 section 7.4.
fn listening(chip: Chip) -> GoldenChip {
    let mut model = GoldenChip::new(chip, Strictness::Choices);
    model.start();
    model.byte(0);
    model.stop();
    model
}

/// Gathers statements into transfers.
struct Reader {
    items: Vec<Item>,
    /// The place in `items` of the transfer that has not ended.
    open: Option<usize>,
    answers: VecDeque<bool>,
    hz: u32,
}

impl Reader {
    fn take(&mut self, statement: Statement) {
        match statement {
            Statement::Start => self.start(),
            Statement::Stop if self.open.is_some() => self.stop(),
            Statement::Bytes(bytes) if self.open.is_some() => self.send(&bytes),
            Statement::Bits(levels) if self.open.is_some() => {
                levels.into_iter().for_each(|level| self.clock(level));
            }
            Statement::Write { address, bytes } => {
                self.start();
                self.send(&[address << 1]);
                self.send(&bytes);
                self.stop();
            }
            Statement::Read { address, count } => {
                let answered = self.answers.front() == Some(&true);
                self.start();
                self.send(&[address << 1 | 1]);
                if answered {
                    for left in (0..count).rev() {
                        self.byte(0xFF, left > 0);
                    }
                }
                self.stop();
            }
            Statement::Answer(answers) => self.answers = answers.into(),
            Statement::Race { .. } | Statement::Recorded(_) => {}
            other => {
                match other {
                    Statement::Init => self.restart(),
                    Statement::Reset { .. } => self.open = None,
                    Statement::Bus { hz } => self.hz = hz,
                    _ => {}
                }
                self.items.push(Item::Other(other));
            }
        }
    }

    fn transfer(&mut self) -> Option<&mut Transfer> {
        match &mut self.items[self.open?] {
            Item::Transfer(transfer) => Some(transfer),
            Item::Other(_) => None,
        }
    }

    fn start(&mut self) {
        let repeated = self.open.is_some();
        self.restart();
        self.open = Some(self.items.len());
        self.items.push(Item::Transfer(Transfer {
            repeated,
            period: SECOND / Nanos::from(self.hz.max(1)),
            ..Transfer::default()
        }));
    }

    fn restart(&mut self) {
        if let Some(transfer) = self.transfer() {
            transfer.restarted = true;
        }
        self.open = None;
    }

    fn stop(&mut self) {
        if let Some(transfer) = self.transfer() {
            transfer.stopped = true;
        }
        self.open = None;
    }

    fn send(&mut self, bytes: &[u8]) {
        for &value in bytes {
            let answered = self.answers.pop_front() == Some(true);
            self.byte(value, answered);
        }
    }

    fn byte(&mut self, value: u8, answered: bool) {
        for bit in (0..8).rev() {
            self.clock(value >> bit & 1 != 0);
        }
        self.clock(!answered);
    }

    /// One pulse of SCL, with the level that the controller gives SDA.
    fn clock(&mut self, level: bool) {
        let Some(transfer) = self.transfer() else {
            return;
        };
        if transfer.cut.len() + 1 < CLOCKS_PER_BYTE {
            transfer.cut.push(level);
            return;
        }
        let bits = transfer.cut.drain(..);
        let value = bits.fold(0, |value, bit| value << 1 | u8::from(bit));
        transfer.bytes.push(Byte {
            answered: !level,
            ..Byte::new(value)
        });
    }
}
