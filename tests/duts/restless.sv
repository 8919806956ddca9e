// examples/plain with what can keep a design awake. The macro DIVIDER puts a divider in place of
// osc_i, and OUTSIDE is a statement that uses state outside the model. Plusargs choose the faults.
`timescale 1ns / 1ps

// Gives a tick of one cycle in every `period`.
module restless_ticker (
    input  wire        clk, rst_n,
    input  wire [11:0] period,
    output reg         tick
);
  reg [11:0] count;
  always @(posedge clk or negedge rst_n)
    if (!rst_n) {tick, count} <= 0;
    else begin
      tick  <= count == 0;
      count <= count == 0 ? period - 1 : count - 1;
    end
endmodule

module restless (
`ifndef DIVIDER
    input  wire        osc_i,
`endif
    input  wire        clk_i, rst_ni, scl_i, ext_clk_i, sa0_i,
    input  wire [ 1:0] subaddr_i,
    inout  wire        sda, sync, lcd_clk,
    output wire [ 7:0] bp_o,
    output wire [63:0] seg_o,
    output wire        half_bias_o,
    output wire        always_idle
);
  reg has_time_out = 0, has_half_rate = 0, is_stopped = 0, is_fast_when_lit = 0;
  initial begin
    has_time_out     = $test$plusargs("time-out");
    has_half_rate    = $test$plusargs("half-rate");
    is_stopped       = $test$plusargs("stopped");
    is_fast_when_lit = $test$plusargs("fast-when-lit");
  end
  assign always_idle = 1'b1;

  // A receiver that gives up after 100 us of low SCL. That is 1,200 cycles.
  reg [10:0] low_for = 0;
  always @(posedge clk_i) low_for <= scl_i || !has_time_out ? 0 : low_for + (low_for != 1200);

  // A state that repeats every second cycle is no rest.
  reg half_rate = 0;
  always @(posedge clk_i) half_rate <= has_half_rate && !half_rate;

  integer outside = 0;
`ifdef OUTSIDE
  always @(posedge scl_i) `OUTSIDE;
`endif

`ifdef DIVIDER
  wire [11:0] period = chip.disp_en && is_fast_when_lit ? 600 : 1250;
  wire tick;
  reg  osc_i = 0;
  restless_ticker u_ticker (.clk(clk_i), .rst_n(rst_ni && !is_stopped), .period(period), .tick(tick));
  always @(posedge clk_i) if (tick) osc_i <= !osc_i;
  // The same module again, which is no part of the divider.
  wire never;
  restless_ticker u_other (.clk(clk_i), .rst_n(1'b0), .period(12'd9), .tick(never));
`else
  wire never = 1'b0;
`endif

  lcd_top chip (
      .sys_clk(clk_i), .sys_rst_n(rst_ni), .i2c_scl(scl_i || low_for == 1200 || never), .i2c_sda(sda),
      .pad_sync_n(sync), .pad_clk(lcd_clk), .osc(osc_i), .cfg_osc(ext_clk_i), .cfg_sa0(sa0_i),
      .cfg_a(subaddr_i), .com_lvl(bp_o), .seg_lvl(seg_o), .bias_is_half(half_bias_o)
  );
endmodule
