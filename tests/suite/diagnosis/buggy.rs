//! One copy of examples/plain that has all the bugs, each behind a plusarg.

use std::fs;
use std::path::Path;
use std::process::Output;

use serde_json::Value;
use tempfile::TempDir;

use crate::dut::shared::{assert_exit, copy_of, with_cache};
use crate::support::{edited, json};

/// In each file: what to replace, and by what. `bug(N)` holds under `+bug=N`.
const EDITS: [(&str, &[(&str, &str)]); 4] = [
    (
        "lcd_regs.v",
        &[
            (
                "ptr <= #1 rx_data[4:0];",
                "ptr <= #1 bug(19) ? rx_data[3:0] : rx_data[4:0] + (bug(1) && rx_data[4:0] != 0);",
            ),
            (
                "wbyte <= #1 rx_data; left <= #1 8;",
                "wbyte <= #1 bug(2) ? {<<{rx_data}} : bug(3) ? ~rx_data : bug(16) && mux == 0 ? {rx_data[3:0], rx_data[7:4]} : rx_data; left <= #1 bug(4) && disp_en ? 0 : 8;",
            ),
            (
                "is_cmd <= #1 rx_data[7];",
                "is_cmd <= #1 rx_data[7] && !(bug(17) && rx_data[6:2] == 5'b10010);",
            ),
            ("{in_bank & (", "{in_bank & !bug(5) & ("),
            (
                "wrow == last_row || left == 1",
                "wrow == last_row || left == 1 && !bug(6)",
            ),
            (
                "ram[{row, ptr}] <= #1 wbyte[7];",
                "ram[{bug(7) && row < 2 || bug(24) ? row ^ 2'd1 : row, ptr}] <= #1 wbyte[7] ^ (bug(8) && ptr == 9);",
            ),
            ("(sub == hw_sub);", "(sub == hw_sub) | bug(14);"),
            (
                "7'b10?????: {",
                "7'b10?????: if (!(bug(32) && rx_data[4])) {",
            ),
        ],
    ),
    (
        "i2c_rx.v",
        &[
            (
                "pending <= #1 5;",
                "pending <= #1 bug(9) ? 1 : bug(10) ? 7 : 5;",
            ),
            (
                "if (start) begin",
                "if (bug(11) || bug(20) && jam == 0) sda_oe <= #1 1; else if (start && !deaf) begin",
            ),
            (
                "assign rx_data = shreg;",
                "assign rx_data = shreg;
                 reg bare = 0, had_data = 0, foreign = 0, declined = 0;
                 always @(posedge clk) if (rst_n) begin
                     if (rx_first || rx_valid) bare <= rx_first;
                     if (rx_first || rx_valid) had_data <= rx_valid && !is_cmd;
                     if (state == ADDR && scl_fall && nbits == 8) foreign <= shreg[7];
                     if (rx_valid && !sda_oe) declined <= 1;
                 end else {bare, had_data, foreign, declined} <= 0;
                 wire idle = state == IDLE;
                 wire deaf = (bug(27) || bug(39)) && !idle || (bug(28) || bug(39)) && idle && bare
                     || bug(29) && had_data || bug(30) && declined || bug(31) && foreign
                     || bug(33) && !idle && had_data;",
            ),
            (
                "scl <= #1 vote(scl_sr[3:1]);",
                "if (!bug(34) || &scl_sr[3:1] || ~|scl_sr[3:1]) scl <= #1 bug(35) ? scl_sr[2] : vote(scl_sr[3:1]);",
            ),
            (
                "sda <= #1 vote(sda_sr[3:1]);",
                "if (!bug(34) || &sda_sr[3:1] || ~|sda_sr[3:1]) sda <= #1 vote(sda_sr[3:1]);",
            ),
            (
                "start = pending == 1 && scl &&",
                "start = (bug(34) ? scl_d && sda_d && !sda : pending == 1 && !sda_d) && scl; //",
            ),
            (
                "stop  = pending == 1 && scl &&",
                "stop = (bug(34) ? scl_d && !sda_d && sda : pending == 1 && sda_d) && scl; //",
            ),
            (
                "input      [6:0] my_addr,",
                "input [6:0] my_addr, input [2:0] jam, input is_cmd,",
            ),
        ],
    ),
    (
        "lcd_timing.v",
        &[
            ("(out_bank ^", "(out_bank & !bug(21) ^"),
            ("|| bias_half)", "|| bias_half && !bug(22))"),
            (
                "integer i;",
                "integer i; reg was_on = 0;\n always @(posedge clk) was_on <= was_on || disp_en;",
            ),
            (
                "!disp_en ? 2'd3 : (sel",
                "!disp_en ? (bug(23) && was_on ? 2'd0 : 2'd3) : (sel",
            ),
            (
                "com_lvl[2*i +: 2] <=",
                "com_lvl[2*(bug(36) ? 3 - i : i) +: 2] <=",
            ),
            (
                "seg_lvl[2*i +: 2] <= #1 !disp_en ? 2'd3",
                "seg_lvl[2*(bug(36) || bug(37) ? 31 - i : i) +: 2] <= #1 !disp_en ? (bug(38) && was_on ? 2'd1 : 2'd3)",
            ),
            ("cnt >= 23", "cnt >= 23 + bug(15)"),
            ("== 2 ? frames[5]", "== 2 ? frames[bug(25) ? 4 : 5]"),
            (
                "input      [127:0] ram,",
                "input [127:0] ram, input written,",
            ),
            (
                "wire [31:0] bits = dark ?",
                "reg [4:0] blank = 0;\n always @(posedge clk) blank <= written && bug(12) ? 30 : blank - (tick && blank != 0);\n wire [31:0] bits = dark || blank != 0 ?",
            ),
        ],
    ),
    (
        "lcd_top_osc.v",
        &[
            (
                ".sync_oe(sync_oe),",
                ".written(rx_valid && !u_regs.is_cmd), .sync_oe(sync_oe),",
            ),
            (
                "wire rst_n = sys_rst_n & por[2];",
                "reg was_reset = 0;\n always @(posedge sys_clk) was_reset <= was_reset || !sys_rst_n;\n wire rst_n = sys_rst_n & por[2] & (was_reset || !bug(18));",
            ),
            (
                "i2c_rx u_i2c (",
                "reg [2:0] jam;\n always @(posedge sys_clk) jam <= sys_rst_n ? jam : 3'd1;\n i2c_rx u_i2c (.jam(jam), .is_cmd(u_regs.is_cmd),",
            ),
            (
                ".ram(ram),\n        .written",
                ".ram(bug(26) && u_i2c.state != 0 ? 128'd0 : ram), .written",
            ),
            ("cfg_osc ? 1'bz : osc", "cfg_osc ? 1'bz : osc && !bug(13)"),
        ],
    ),
];
const BUG: &str = "integer chosen = 0;\ninitial if (!$value$plusargs(\"bug=%d\", chosen)) chosen = 0;\n\
                   function bug(input integer number); bug = chosen == number; endfunction\nendmodule";

pub const POINTER_OFF_BY_ONE: u8 = 1;
pub const LSB_FIRST: u8 = 2;
pub const INVERTS_DATA: u8 = 3;
pub const DEAF_WHILE_ON: u8 = 4;
pub const NO_INPUT_BANK: u8 = 5;
pub const MUX3_STEPS_BY_TWO: u8 = 6;
pub const CROSSED_ROWS: u8 = 7;
pub const BAD_COLUMN: u8 = 8;
pub const NO_HOLD_TIME: u8 = 9;
pub const SLOW_START: u8 = 10;
pub const HOLDS_SDA: u8 = 11;
pub const BLANKS_ON_WRITE: u8 = 12;
pub const NO_CLOCK: u8 = 13;
pub const ALWAYS_ACKNOWLEDGES: u8 = 14;
pub const LONG_FRAME: u8 = 15;
pub const NIBBLES_SWAPPED_IN_MUX4: u8 = 16;
pub const ENABLING_ENDS_THE_COMMANDS: u8 = 17;
pub const WAITS_FOR_RESET: u8 = 18;
pub const POINTER_OF_FOUR_BITS: u8 = 19;
/// From one power-on state in eight.
pub const HOLDS_SDA_UNTIL_RESET: u8 = 20;
pub const NO_OUTPUT_BANK: u8 = 21;
pub const SEGMENTS_MISS_HALF_BIAS: u8 = 22;
pub const DISABLES_TO_V_SS: u8 = 23;
pub const ROWS_CROSSED_IN_PAIRS: u8 = 24;
pub const BLINKS_TWICE_AS_FAST: u8 = 25;
pub const BLANKS_WHILE_ADDRESSED: u8 = 26;
pub const MISSES_REPEATED_START: u8 = 27;
pub const DEAF_AFTER_BARE_ADDRESS: u8 = 28;
pub const DEAF_AFTER_DATA: u8 = 29;
pub const DEAF_AFTER_DECLINED_BYTE: u8 = 30;
pub const DEAF_AFTER_OTHER_CHIP: u8 = 31;
pub const DECODES_UNUSED_BIT: u8 = 32;
pub const MISSES_REPEATED_START_AFTER_DATA: u8 = 33;
pub const FILTERS_WITHOUT_HOLD_TIME: u8 = 34;
pub const NO_FILTER_ON_SCL: u8 = 35;
pub const BOTH_BUSES_REVERSED: u8 = 36;
pub const SEGMENTS_REVERSED: u8 = 37;
pub const DISABLES_SEGMENTS_TO_A_THIRD: u8 = 38;
/// Both [`MISSES_REPEATED_START`] and [`DEAF_AFTER_BARE_ADDRESS`].
pub const TWO_BUS_BUGS: u8 = 39;

pub struct Buggy(TempDir);

impl Buggy {
    pub fn with(bug: u8) -> Self {
        let folder = copy_of("examples/plain");
        let change = |name: &str, change: &dyn Fn(String) -> String| {
            let path = folder.path().join(name);
            fs::write(&path, change(fs::read_to_string(&path).unwrap())).unwrap();
        };
        for (name, edits) in EDITS {
            change(name, &|text| edited(&text, edits).replace("endmodule", BUG));
        }
        change("dut.toml", &|text| {
            format!("plusargs = ['+bug={bug}']\n{text}")
        });
        Self(folder)
    }

    pub fn folder(&self) -> &Path {
        self.0.path()
    }

    pub fn command(&self, arguments: &str) -> Output {
        let mut command = with_cache();
        command
            .current_dir(self.0.path())
            .args(arguments.split(' '));
        command.args(["--dut", "dut.toml"]).output().unwrap()
    }

    /// `script` has its lines apart by semicolons.
    pub fn run(&self, script: &str, flags: &str) -> Output {
        fs::write(self.0.path().join("t.lcd"), script.replace("; ", "\n")).unwrap();
        let output = self.command(&format!("run t.lcd {flags}"));
        assert_exit(&output, 1);
        output
    }

    pub fn first_mismatch(&self, script: &str, flags: &str) -> Value {
        json(&self.run(script, &format!("--json --no-wave{flags}")))["mismatches"][0].take()
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }
}
