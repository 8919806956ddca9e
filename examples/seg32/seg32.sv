// A second PCA85262, as unlike the one in rtl/ as the datasheet allows. README.md lists how.
// It has no sample clock and no reset. SCL and SDA must come through pads that remove spikes and
// hold SDA past a falling SCL (section 8.6).
module seg32 #(
    // 1: all backplanes in one polarity, then all in the other. 0: both polarities in each slot.
    parameter bit FrameInversion = 1'b1
) (
    input  wire       SCL,
    inout  wire       SDA,
    inout  wire       SYNC_N,
    inout  wire       CLK,
    input  wire       OSC,
    input  wire       RC,      // from the RC oscillator
    input  wire       SA0,
    input  wire       A0,
    input  wire       A1,
    input  wire       T1,      // test pin: high blanks the panel
    output wire [1:0] COM0,    // ladder taps, 0 (V_SS) to 3 (V_LCD)
    output wire [1:0] COM1,
    output wire [1:0] COM2,
    output wire [1:0] COM3,
    output wire [1:0] SEG[32],
    output wire       THIRDS   // low bypasses the ladder's middle resistor
);
  wire pull_sda, pull_sync;
  assign SDA    = pull_sda ? 1'b0 : 1'bz;
  assign SYNC_N = pull_sync ? 1'b0 : 1'bz;
  assign CLK    = OSC ? 1'bz : RC;

  wire [6:0] opcode;
  wire command_done, data_bit, first_bit, last_bit, selected;

  seg32_bus bus (
      .scl(SCL),
      .sda(SDA),
      .sa0(SA0),
      .*
  );

  wire [3:0][31:0] ram;
  wire [1:0] last_row, blink_rate;
  wire enable, half_bias, output_bank, blink_banks;

  seg32_memory memory (
      .scl(SCL),
      .subaddress({A1, A0}),
      .*
  );

  seg32_scan #(
      .FrameInversion(FrameInversion)
  ) scan (
      .clk(CLK),
      .sync_n(SYNC_N),
      .enable(enable && !T1),
      .com({COM3, COM2, COM1, COM0}),
      .seg(SEG),
      .thirds(THIRDS),
      .*
  );
endmodule
