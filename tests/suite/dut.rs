//! dut
