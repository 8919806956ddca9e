//! The words that carry a chip's narrow ports, as `shim/bench_top.sv` packs them.

pub(super) mod input {
    pub const RST_N: u64 = 1;
    pub const SCL: u64 = 1 << 8;
    pub const SDA: u64 = 1 << 16;
    pub const SYNC_N: u64 = 1 << 24;
    pub const CLK: u64 = 1 << 32;
    pub const OSC: u64 = 1 << 40;
    /// The bench holds the design's divider, and gives its signal this level.
    pub const STAND_IN: u64 = 1 << 41;
    pub const STAND_IN_LEVEL: u64 = 1 << 42;
    /// The bench does not hold it yet, so no claim of rest applies.
    pub const DIVIDER_RUNS: u64 = 1 << 43;
    pub const EXT_CLK: u64 = 1 << 48;
    pub const FF: u64 = 1 << 49;
    pub const SA0: u64 = 1 << 50;
    pub const SUBADDR_SHIFT: u32 = 51;

    pub fn bus(scl: bool, sda: bool) -> u64 {
        super::when(scl, SCL) | super::when(sda, SDA)
    }
}

pub(super) mod output {
    pub const SDA_LOW: u64 = 1;
    pub const SYNC_LOW: u64 = 1 << 8;
    pub const CLK: u64 = 1 << 16;
    pub const CLK_OE: u64 = 1 << 24;
    pub const HALF_BIAS: u64 = 1 << 32;
    /// The number of a `StrayDrive`, or 0.
    pub const STRAY: u64 = 15 << STRAY_SHIFT;
    pub const STRAY_SHIFT: u32 = 33;
    /// The signal of the design's divider, until the bench stands in for it.
    pub const DIVIDED: u64 = 1 << 40;
    /// `bp_o` or `seg_o` differs from the call before.
    pub const LCD_MOVED: u64 = 1 << 48;
    pub const FAULT: u64 = 1 << 49;
    /// The design rests: that has been found, or `idle_o` says so and is trusted.
    pub const IDLE: u64 = 1 << 50;
    /// The bits from here up count the cycles that a call has run.
    pub const CYCLES_SHIFT: u32 = 51;

    pub const LINES: u64 = SDA_LOW | SYNC_LOW | CLK | CLK_OE;
    pub const DRIVE: u64 = HALF_BIAS | unknown(HALF_BIAS) | LCD_MOVED;
    pub const UNKNOWN_LINES: u64 = unknown(LINES);

    /// The bits that say of these outputs that they are x or z. Only other simulators set them.
    pub const fn unknown(outputs: u64) -> u64 {
        (outputs & (LINES | HALF_BIAS)) << 5
    }
}

/// `bit` if `level` is high, else nothing.
pub(super) fn when(level: bool, bit: u64) -> u64 {
    if level { bit } else { 0 }
}
