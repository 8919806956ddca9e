// Turns SCL and SDA into clock edges, START and STOP (PCA85262 sections 8.1, 8.2 and table 20).
// The lines are asynchronous. The edges, START and STOP are pulses of one cycle.
module lcd_i2c_lines #(
    parameter int SampleClockHz = 20_000_000
) (
    input  logic clk_i,
    input  logic rst_ni,
    input  logic scl_i,
    input  logic sda_i,
    output logic sda_o,       // without spikes
    output logic scl_low_o,   // SCL is low, with no spike among its last samples
    output logic scl_rise_o,
    output logic scl_fall_o,
    output logic start_o,
    output logic stop_o,
    output logic idle_o
);

  localparam int SampleClockKhz = (SampleClockHz + 999) / 1000;
  localparam int SpikeSamples = 50 * SampleClockKhz / 1_000_000 + 1;
  // Data may move 300 ns before a slow SCL is seen to fall, and a spike may stretch that. A START
  // is held for 600 ns, and a spike may shorten that. So a move of SDA is a START or a STOP if SCL
  // stays high for HoldCycles more. From 12 MHz up, that lies between the two times.
  localparam int HoldCycles = (300 * SampleClockKhz + 999_999) / 1_000_000 + SpikeSamples;
  localparam int TimerBits = $clog2(HoldCycles + 1);

  logic scl, scl_last, scl_idle;
  logic sda, sda_last, sda_idle, unused_sda_low;

  lcd_spike_filter #(
      .SpikeSamples(SpikeSamples)
  ) u_scl (
      .clk_i,
      .rst_ni,
      .line_i   (scl_i),
      .level_o  (scl),
      .last_o   (scl_last),
      .all_low_o(scl_low_o),
      .idle_o   (scl_idle)
  );

  lcd_spike_filter #(
      .SpikeSamples(SpikeSamples)
  ) u_sda (
      .clk_i,
      .rst_ni,
      .line_i   (sda_i),
      .level_o  (sda),
      .last_o   (sda_last),
      .all_low_o(unused_sda_low),
      .idle_o   (sda_idle)
  );

  // Counts down from a move of SDA for as long as SCL stays high. It looks at scl_last, so SDA
  // moving in the very cycle that SCL rises is data.
  logic [TimerBits-1:0] timer_d, timer_q;

  always_comb begin
    timer_d = '0;
    if (scl_last) begin
      if (sda != sda_last) timer_d = TimerBits'(HoldCycles);
      else if (timer_q != '0) timer_d = timer_q - 1'b1;
    end
  end

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) timer_q <= '0;
    else timer_q <= timer_d;
  end

  logic held;
  assign held       = timer_q == TimerBits'(1) && scl;

  assign sda_o      = sda;
  assign start_o    = held && !sda_last;
  assign stop_o     = held && sda_last;
  assign scl_rise_o = scl && !scl_last;
  assign scl_fall_o = !scl && scl_last;
  assign idle_o     = scl_idle && sda_idle && timer_q == '0;

  if (SampleClockHz < 12_000_000) begin : gen_check_sample_clock
`ifdef __ICARUS__
    // Icarus 11 has no $error in elaboration, but it names a module that is missing.
    SampleClockHz_must_be_at_least_12_MHz_to_tell_a_START_from_data u_error ();
`else
    $error("SampleClockHz must be at least 12 MHz to tell a START from data");
`endif
  end

`ifndef SYNTHESIS
  always @(posedge clk_i) begin
    if (start_o || stop_o) begin : ConditionOnlyWhileSclIsHigh_A
      assert (scl);
    end
  end
`endif

endmodule
