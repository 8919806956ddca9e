// Turns SCL and SDA into clock edges, START and STOP (PCA85262 sections 8.1, 8.2 and table 20).
// The lines are asynchronous. Every *_o but sda_o, scl_low_o and idle_o is a pulse of one cycle.
module lcd_i2c_lines #(
    parameter int SampleClockHz = 20_000_000
) (
    input  logic clk_i,
    input  logic rst_ni,
    input  logic scl_i,
    input  logic sda_i,
    output logic sda_o,
    output logic scl_low_o,   // SCL is low beyond doubt
    output logic scl_rise_o,
    output logic scl_fall_o,
    output logic start_o,
    output logic stop_o,
    output logic idle_o
);

  localparam int SampleClockKhz = (SampleClockHz + 999) / 1000;
  localparam int SpikeSamples = 50 * SampleClockKhz / 1_000_000 + 1;
  // Data may move 300 ns before a slow SCL is seen to fall, and a spike may stretch that. A START
  // is held for 600 ns, and a spike may shorten that. SCL must outlast this many cycles after SDA
  // moves; from 12 MHz up, that lies between the two.
  localparam int DataCycles = (300 * SampleClockKhz + 999_999) / 1_000_000 + SpikeSamples;
  localparam int TimerWidth = $clog2(DataCycles + 1);

  if (SampleClockHz < 12_000_000) begin : gen_too_slow
`ifdef __ICARUS__
    // Icarus 11 has no $error in elaboration, but it names a module that is missing.
    SampleClockHz_must_be_at_least_12_MHz_to_tell_a_START_from_data u_error ();
`else
    $error("SampleClockHz must be at least 12 MHz to tell a START from data");
`endif
  end

  logic scl, scl_last, scl_idle;
  logic sda_last, sda_idle, unused_sda_low;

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
      .level_o  (sda_o),
      .last_o   (sda_last),
      .all_low_o(unused_sda_low),
      .idle_o   (sda_idle)
  );

  // Counts down from a move of SDA for as long as SCL stays high. SDA moving in the very cycle
  // that SCL rises is data.
  logic [TimerWidth-1:0] timer_q;

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) timer_q <= '0;
    else if (!scl_last) timer_q <= '0;
    else if (sda_o != sda_last) timer_q <= TimerWidth'(DataCycles);
    else if (timer_q != '0) timer_q <= timer_q - 1'b1;
  end

  logic condition;
  assign condition  = timer_q == TimerWidth'(1) && scl;

  assign start_o    = condition && !sda_last;
  assign stop_o     = condition && sda_last;
  assign scl_rise_o = scl && !scl_last;
  assign scl_fall_o = !scl && scl_last;
  assign idle_o     = scl_idle && sda_idle && timer_q == '0;

endmodule
