//! The stimulus that every contestant runs.

use std::fmt::Write;

use lcd_cosim::Part;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::SplitMix64;

pub const PARTS: [Part; 2] = [Part::Pca85262, Part::Pcf85132];

#[derive(Clone)]
pub enum Action {
    /// A transfer in which every byte must be acknowledged.
    Write {
        address: u8,
        bytes: Vec<u8>,
    },
    /// The bus initialisation of PCA85262 section 7.4.
    ClearBus,
    Frames(u32),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// A unit is a refresh of the whole RAM.
    Bus,
    /// A unit is a frame of a blinking display.
    Display,
    /// A unit is a refresh of eight chips.
    Cascade,
    /// A unit is a whole short test, from power-on.
    Short,
}

impl Kind {
    pub const ALL: [Self; 4] = [Self::Bus, Self::Display, Self::Cascade, Self::Short];
}

#[derive(Clone, Copy)]
pub struct Workload {
    pub part: Part,
    pub kind: Kind,
}

/// How many units each contestant runs, so that each takes about as long.
pub struct Sizes {
    pub fast: u32,
    pub full_rate: u32,
    pub cocotb: u32,
}

impl Workload {
    pub fn named(name: &str) -> Option<Self> {
        let of_part = |part| Kind::ALL.map(|kind| Self { part, kind });
        (PARTS.into_iter().flat_map(of_part)).find(|workload| workload.name() == name)
    }

    pub fn name(self) -> String {
        let kind = match self.kind {
            Kind::Bus => "bus-bound",
            Kind::Display => "display-bound",
            Kind::Cascade => "cascade of 8",
            Kind::Short => "short tests",
        };
        format!("{} {kind}", self.part.name().to_uppercase())
    }

    pub fn sizes(self) -> Sizes {
        let (fast, full_rate, cocotb) = match (self.kind, self.part) {
            (Kind::Bus, Part::Pca85262) => (1000, 300, 30),
            (Kind::Bus, _) => (200, 60, 6),
            (Kind::Display, Part::Pca85262) => (64 * 128, 128, 4),
            (Kind::Display, _) => (4 * 128, 32, 1),
            (Kind::Cascade, Part::Pca85262) => (25, 8, 2),
            (Kind::Cascade, _) => (5, 2, 1),
            (Kind::Short, Part::Pca85262) => (300, 10, 2),
            (Kind::Short, _) => (100, 4, 1),
        };
        Sizes {
            fast,
            full_rate,
            cocotb,
        }
    }

    /// How many of the things that rates are given in one unit holds, and their name.
    pub fn measure(self) -> (f64, &'static str) {
        let bytes = |action: &Action| match action {
            Action::Write { bytes, .. } => 1 + bytes.len(),
            _ => 0,
        };
        match self.kind {
            Kind::Bus | Kind::Cascade => (
                self.unit(0).iter().map(bytes).sum::<usize>() as f64,
                "bytes/s",
            ),
            Kind::Display => (1.0, "frames/s"),
            Kind::Short => (1.0, "tests/s"),
        }
    }

    /// How many of those things pass in a second, if `units` take `seconds`.
    pub fn rate(self, units: u32, seconds: f64) -> f64 {
        f64::from(units) * self.measure().0 / seconds
    }

    /// Address and subaddress.
    pub fn chips(self) -> Vec<(u8, u8)> {
        let count = if self.kind == Kind::Cascade { 8 } else { 1 };
        (0..count)
            .map(|index| (0x38 + index / 4, index % 4))
            .collect()
    }

    pub fn oscillator_hz(self) -> u64 {
        if self.part == Part::Pca85262 {
            4800
        } else {
            115_200
        }
    }

    pub fn frame_ns(self) -> u64 {
        if self.part == Part::Pca85262 {
            5_000_000
        } else {
            13_333_333
        }
    }

    /// What comes before the units, and is not timed. A short test has its own.
    pub fn prologue(self) -> Vec<Action> {
        let mut actions = self.initialise(0xC8);
        actions.extend(self.refresh(0));
        if self.kind == Kind::Display {
            actions.push(self.transfer(0x38, &[0xF3], &[]));
        }
        actions.push(Action::Frames(1));
        actions
    }

    pub fn unit(self, index: u32) -> Vec<Action> {
        match self.kind {
            Kind::Bus | Kind::Cascade => self.refresh(index + 1),
            Kind::Display => vec![Action::Frames(1)],
            Kind::Short => {
                let mut random = SplitMix64::seed_from_u64(index.into());
                let mut actions = self.initialise(0xC8 | random.random_range(0..8));
                let data: [u8; 4] = random.random();
                actions.push(self.transfer(0x38, &[0xE0], &data));
                actions
            }
        }
    }

    pub fn units(self, count: u32) -> Vec<Action> {
        match self.kind {
            Kind::Display => vec![Action::Frames(count)],
            _ => (0..count).flat_map(|index| self.unit(index)).collect(),
        }
    }

    /// The statements that describe the board.
    pub fn board(self) -> String {
        let chips = self.chips().into_iter();
        let chips: Vec<String> = chips
            .map(|(address, sub)| format!("{address:#x}:{sub}"))
            .collect();
        format!("part {}\nchips {}\n", self.part, chips.join(" "))
    }

    fn initialise(self, mode_set: u8) -> Vec<Action> {
        let mut addresses: Vec<u8> = self.chips().iter().map(|chip| chip.0).collect();
        addresses.dedup();
        let commands = [mode_set, 0x00, 0xE0, 0xF8, 0xF0];
        let transfers = addresses
            .into_iter()
            .map(|address| self.transfer(address, &commands, &[]));
        [Action::ClearBus].into_iter().chain(transfers).collect()
    }

    fn refresh(self, seed: u32) -> Vec<Action> {
        let mut random = SplitMix64::seed_from_u64(seed.into());
        let refresh = |(address, subaddress): (u8, u8)| {
            let data: Vec<u8> = (0..self.part.columns() / 2)
                .map(|_| random.random())
                .collect();
            self.transfer(address, &[0xE0 | subaddress, 0x00], &data)
        };
        self.chips().into_iter().map(refresh).collect()
    }

    /// `commands` are spelt as for the PCF85132.
    fn transfer(self, address: u8, commands: &[u8], data: &[u8]) -> Action {
        let mut bytes: Vec<u8> = Vec::new();
        if self.part == Part::Pca85262 {
            bytes.extend(commands.iter().map(|command| command | 0x80));
            bytes[commands.len() - 1] &= 0x7F;
        } else {
            bytes.extend(commands.iter().flat_map(|&command| [0x80, command]));
            bytes.push(0x40);
        }
        bytes.extend(data);
        Action::Write { address, bytes }
    }
}

pub fn statements(actions: &[Action]) -> String {
    let mut text = String::new();
    for action in actions {
        _ = match action {
            Action::Write { address, bytes } => {
                let hex: Vec<String> = bytes.iter().map(|byte| format!("{byte:02X}")).collect();
                writeln!(text, "write {address:#x} {}", hex.join(" "))
            }
            Action::ClearBus => writeln!(text, "write 0x00"),
            Action::Frames(frames) => writeln!(text, "wait {frames} frames"),
        };
    }
    text
}
