// Makes CLK: the oscillator itself on a PCA85262, and divided as table 12 says on a PCF85132.
module quirky_clock
  import quirky_pkg::*;
#(
    parameter bit Pcf85132 = 1'b0
) (
    input  logic       clk_i,
    input  logic       rst_ni,
    input  logic       osc_i,
    input  logic       ext_clk_i,
    input  logic       enable_i,
    input  logic [2:0] frequency_i,
    input  events_t    events_i,
    output logic       lcd_clk_o,
    output logic       lcd_clk_oe_o
);
  bit ungated = has("gate=none");
  bit gated_too = has("gate=added");
  bit gate_cuts = has("gate=cuts-pulses");
  bit gated_by_pad = has("gate=pad");
  bit pad_cuts = has("gate=cutting-pad");
  bit rests_high = has("gate=rests-high");
  bit gate_holds_divider = has("gate=holds-divider");
  bit dithers = has("divider=dithers");
  bit swings = has("divider=swings");
  bit slips = has("divider=slips");
  bit one_narrow_pulse = has("divider=narrow-pulse");
  bit divides_53_as_54 = has("divider=53-as-54");
  int divisor_percent = amount("divisor-percent", 100);
  // Periods of CLK.
  int frequency_lag = amount("frequency-lag", 0);
  int pause_length = amount("pause-periods", 0);
  events_t pauses_on = events_of("pause-on");
  events_t restarts_on = events_of("divider-restarts-on");

  localparam int Divisors[8] = '{80, 74, 68, 64, 60, 56, 53, 64};

  logic osc = 1'b0, divided = 1'b0, open = 1'b0;
  logic [2:0] frequency = 3'd3;
  int count = 0, divisor = 64, periods = 0, pause = 0, lag = 0;

  function automatic int next_divisor();
    int wanted = Divisors[frequency_lag == 0 ? frequency_i : frequency] * divisor_percent / 100;
    if (divides_53_as_54 && wanted == 53) return 54;
    if (dithers || swings) return wanted + (periods[0] ? 1 : -1) * (swings ? 8 : 1);
    return wanted + int'(slips && periods % 16 == 0);
  endfunction

  wire runs = pause == 0 && (enable_i || (Pcf85132 ? ungated || gate_cuts || pad_cuts : !gated_too));

  always_ff @(posedge clk_i) begin
    osc <= osc_i;
    if (!Pcf85132) begin
      if (osc && !osc_i) begin
        open <= runs;
        if (pause != 0) pause <= pause - 1;
      end
    end else if (gate_holds_divider && !enable_i && count + 1 >= divisor) begin
      count <= divisor;
    end else if (osc_i && !osc) begin
      count <= count + 1;
      if (count + 1 == (one_narrow_pulse && periods % 100 == 99 ? 5 : divisor / 2)) begin
        divided <= rests_high && !runs;
      end
      if (count + 1 >= divisor) begin
        {divided, count, divisor} <= {runs || rests_high, 32'd0, next_divisor()};
        periods <= periods + 1;
        if (pause != 0) pause <= pause - 1;
        lag <= frequency == frequency_i ? 0 : lag + 1;
        if (lag >= frequency_lag) frequency <= frequency_i;
      end
    end
    if ((events_i & pauses_on) != '0) pause <= pause_length;
    if ((events_i & restarts_on) != '0) count <= 0;
    if (!rst_ni) {divided, count, divisor, frequency} <= {1'b0, 32'd0, 32'd64, 3'd3};
  end

  assign lcd_clk_o = Pcf85132 ? divided && (enable_i || !gate_cuts) : osc_i && open;
  assign lcd_clk_oe_o = !ext_clk_i && (enable_i || !pad_cuts && (divided || !gated_by_pad));
endmodule
