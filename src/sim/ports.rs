//! The words that carry a chip's one-bit ports across the bridge, as `shim/adapter.h` packs them.

pub(super) mod input {
    pub const RST_N: u32 = 1;
    pub const SCL: u32 = 1 << 1;
    pub const SDA: u32 = 1 << 2;
    pub const SYNC_N: u32 = 1 << 3;
    pub const CLK: u32 = 1 << 4;
    pub const OSC: u32 = 1 << 5;
    pub const EXT_CLK: u32 = 1 << 6;
    pub const FF: u32 = 1 << 7;
    pub const SA0: u32 = 1 << 8;
    pub const SUBADDR_SHIFT: u32 = 9;
}

pub(super) mod output {
    pub const SDA_LOW: u32 = 1;
    pub const SYNC_LOW: u32 = 1 << 1;
    pub const CLK: u32 = 1 << 2;
    pub const CLK_OE: u32 = 1 << 3;
    pub const HALF_BIAS: u32 = 1 << 4;
    pub const IDLE: u32 = 1 << 5;
    /// `seg_o` differs from the call before.
    pub const SEGMENTS_MOVED: u32 = 1 << 6;
    pub const FAULT: u32 = 1 << 7;
    pub const BP_SHIFT: u32 = 8;

    pub const LINES: u32 = SDA_LOW | SYNC_LOW | CLK | CLK_OE;
    pub const DRIVE: u32 = HALF_BIAS | 0xFF << BP_SHIFT;
}

/// `bit` if `level` is high, else nothing.
pub(super) fn when(level: bool, bit: u32) -> u32 {
    if level { bit } else { 0 }
}
