//! Synthetic designs: each legal one passes, and each flaw is named.

mod blinking;
mod changes;
mod steady;
mod sync;
mod waived;

use super::*;
use crate::check::bus::Kind;
use crate::chip::board::Chip;
use crate::chip::part::Part;
use crate::chip::pins::Drive;
use crate::model::{Blink, DriveMode, ModeSet, Registers, Row};

const HALF: Nanos = 100_000;
const DISABLED: Drive = Drive {
    bp: 0xFF,
    seg: [u64::MAX, 0, 0, 0, 0],
    half_bias: false,
};

/// Column n holds the number n, row 0 lowest.
fn picture(mode: DriveMode, bias_bit: bool, rate: u8, alternate: bool) -> Picture {
    let (columns, enabled) = (32, true);
    let mut ram = [Row::default(); 4];
    for (row, column) in (0..4).flat_map(|row| (0..columns).map(move |column| (row, column))) {
        ram[row].set(column, Some(column >> row & 1 != 0));
    }
    let registers = Registers {
        mode_set: Some(ModeSet {
            enabled,
            bias_bit,
            mode,
        }),
        output_bank: Some(false),
        blink: Some(Blink { alternate, rate }),
        frequency: None,
    };
    Picture {
        columns,
        registers,
        ram,
    }
}

/// A chip, as a function of time in half periods of CLK.
#[derive(Debug, Clone, Copy)]
struct FakeDesign {
    slots: u64,
    half_bias: bool,
    /// How far its counters are on at time 0.
    ahead: u64,
    /// It shows the number n xor this in column n.
    data: u64,
    /// Every slot in one polarity, then every slot in the other.
    frame_inversion: bool,
    delay: Nanos,
    /// SYNC comes this many half periods before the frame ends.
    sync_before_end: u64,
    sync_width: Nanos,
    /// The blink period, the dark part of it, and what is shown then.
    blink: Option<(u64, u64, Dark)>,
    /// Changes the time that the chip believes it is.
    warp: fn(u64) -> u64,
    spoil: fn(u64, &mut Drive),
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Dark {
    AllOff,
    AtVlcd,
    OtherBank,
}

const PLAIN: FakeDesign = FakeDesign {
    slots: 4,
    half_bias: false,
    ahead: 0,
    data: 0,
    frame_inversion: false,
    delay: 200,
    sync_before_end: 12,
    sync_width: 1000,
    blink: None,
    warp: |half| half,
    spoil: |_, _| {},
};

impl FakeDesign {
    /// The outputs, and whether SYNC is pulled.
    fn at(&self, real: u64) -> (Drive, bool) {
        let half = (self.warp)(real) + self.ahead;
        let dark = self
            .blink
            .filter(|(period, dark, _)| (half + 14) % period < *dark);
        let dark = dark.map(|blink| blink.2);
        if dark == Some(Dark::AtVlcd) {
            return (DISABLED, false);
        }
        let phase = half % 48 / (24 / self.slots);
        let (slot, polarity) = match self.frame_inversion {
            true => (phase % self.slots, phase / self.slots),
            false => (phase / 2, phase % 2),
        };
        let rows =
            [[0, 0, 0, 0], [0, 1, 0, 1], [0, 1, 2, 1], [0, 1, 2, 3]][self.slots as usize - 1];
        let row = slot + 2 * u64::from(dark == Some(Dark::OtherBank));
        let off = u64::from(self.slots > 1 && !self.half_bias);
        let lit = |column: u64| (column ^ self.data) >> row & 1 != 0 && dark != Some(Dark::AllOff);
        let segment = |at: u64| (if lit(at) { 3 } else { off } ^ (3 * polarity)) << (2 * at);
        let backplane =
            |at: usize| (if rows[at] == slot { 0 } else { 2 } ^ (3 * polarity)) << (2 * at);
        let mut drive = Drive {
            bp: (0..4).map(backplane).sum::<u64>() as u8,
            seg: [(0..32).map(segment).sum(), 0, 0, 0, 0],
            half_bias: self.half_bias,
        };
        (self.spoil)(real, &mut drive);
        (drive, half % 48 + self.sync_before_end == 48)
    }
}

struct Harness {
    outputs: Datasheet,
    findings: Findings,
    pins: Pins,
    half: u64,
}

impl Harness {
    fn new(chips: u8, picture: &Picture) -> Self {
        let mut board = Board::single(Part::Pca85262);
        let chip = |index| Chip::parse(&format!("0x38:{index}"), Part::Pca85262).unwrap();
        board.chips = (0..chips).map(chip).collect();
        let mut outputs = Datasheet::new(&board, 0);
        (0..chips).for_each(|chip| outputs.update(0, chip.into(), picture, None));
        outputs.set_awake(HALF + 1, true);
        Self {
            outputs,
            findings: Findings::new(&board, false),
            pins: Pins::new(chips.into()),
            half: 0,
        }
    }

    fn sample(&mut self, after: Nanos, moved: bool) {
        let all = every_chip(self.pins.drives.len());
        self.pins.moved = if moved { all } else { 0 };
        let time = self.half * HALF + after;
        self.outputs.sample(time, &self.pins, &mut self.findings);
    }

    fn sync(&mut self, after: Nanos, pullers: ChipSet, line: bool) {
        self.pins.lines.sync_low = pullers;
        self.pins.lines.sync = line;
        self.sample(after, false);
    }

    /// Noise on SYNC, in the middle of the half clock.
    fn noise(mut self, width: Nanos) -> Self {
        self.sync(50_000, 0, false);
        self.sync(50_000 + width, 0, true);
        self
    }

    fn bus(&mut self, kind: Kind) {
        let time = self.half * HALF + 50_000;
        self.outputs.event(&Event {
            time,
            earliest: time,
            kind,
        });
    }

    /// The model of every chip changes, in the middle of the half clock.
    fn change(mut self, picture: &Picture) -> Self {
        for chip in 0..self.pins.drives.len() {
            self.outputs
                .update(self.half * HALF + 50_000, chip, picture, None);
        }
        self
    }

    /// The same by mode-set.
    fn mode_set(mut self, picture: &Picture) -> Self {
        let by = picture.registers.mode_set.map(Opcode::ModeSet);
        self.outputs
            .update(self.half * HALF + 50_000, 0, picture, by);
        self
    }

    /// The first chip's outputs are spoilt for `span`, from `after` into the half clock.
    fn glitch(mut self, after: Nanos, span: Nanos, spoil: fn(&mut Drive)) -> Self {
        let right = self.pins.drives[0];
        spoil(&mut self.pins.drives[0]);
        self.sample(after, true);
        self.pins.drives[0] = right;
        self.sample(after + span, true);
        self
    }

    fn run(self, designs: &[FakeDesign], frames: u64) -> Self {
        self.halves(designs, 48 * frames)
    }

    fn halves(mut self, designs: &[FakeDesign], halves: u64) -> Self {
        for _ in 0..halves {
            self.half += 1;
            self.pins.lines.clk ^= every_chip(self.pins.drives.len());
            self.sample(0, false);
            let mut pullers = 0;
            for (chip, design) in designs.iter().enumerate() {
                let (drive, pulls) = design.at(self.half);
                self.pins.drives[chip] = drive;
                pullers |= ChipSet::from(pulls) << chip;
            }
            let FakeDesign {
                delay, sync_width, ..
            } = designs[0];
            self.sample(delay, true);
            self.sync(delay + 1, pullers, pullers == 0);
            self.sync(delay + 1 + sync_width, 0, true);
        }
        self
    }

    fn finish(mut self) -> Findings {
        self.outputs
            .finish((self.half + 1) * HALF, &mut self.findings);
        self.findings
    }

    /// The first rule broken, or else the first warning, or `pass` if frames were compared.
    fn verdict(self) -> String {
        let findings = self.finish();
        match (findings.listed.first(), findings.concerns.first()) {
            (Some(first), _) => format!("{} {}", first.finding.rule(), first.finding.pin()),
            (None, Some(raised)) => raised.concern.code().to_string(),
            (None, None) if findings.compared.frames == 0 => "nothing".to_owned(),
            (None, None) => "pass".to_owned(),
        }
    }
}

fn mux4() -> Picture {
    picture(DriveMode::Mux4, false, 0, false)
}

/// Every cell is the other way round, as `data: 15` shows it.
fn inverted(mut picture: Picture) -> Picture {
    for row in &mut picture.ram {
        row.on[0] ^= row.known[0];
    }
    picture
}

fn disabled(mut picture: Picture) -> Picture {
    picture.registers.mode_set.as_mut().unwrap().enabled = false;
    picture
}

const OFF: FakeDesign = FakeDesign {
    spoil: |_, drive| *drive = DISABLED,
    ..PLAIN
};
