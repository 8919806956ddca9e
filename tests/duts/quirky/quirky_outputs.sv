// The way from the levels to the pins.
module quirky_outputs
  import quirky_pkg::*;
#(
    parameter int Width = 73  // the lowest 8 bits are the backplanes
) (
    input  logic             clk_i,
    input  logic             rst_ni,
    input  logic             lcd_rise_i,
    input  logic             lcd_fall_i,
    input  logic [Width-1:0] levels_i,
    output logic [Width-1:0] pins_o,
    output logic             idle_o
);
  bit staged_on_rise = has("output-stage=rise");
  bit staged_on_fall = has("output-stage=fall");
  bit grounded_in_reset = has("reset=grounds-outputs");
  bit backplanes_first = has("settling=backplanes-first");
  bit bounces = has("settling=bounces");
  bit staggered = has("settling=one-by-one");
  // Cycles.
  int delay = amount("output-delay", 0);
  int grounded_after_reset = amount("grounded-after-reset", 0);
  // For so long after each edge of CLK, the segments of a running display are at V_SS.
  int gap = amount("segment-gap", 0);
  // So long after a rise of CLK, S0 has a wrong level for a microsecond.
  int spike_at = amount("spike-at", 0);

  logic [Width-1:0] settled;
  logic spoilt = 1'b0;
  int waited = 0, since_reset = 0, since_rise = 0, gap_left = 0;

  wire waking = since_reset < grounded_after_reset;
  wire [Width-1:0] turn = ~({Width{1'b1}} << 8 + 2 * (waited * (Width - 9) / 2 / (delay + 1)));
  wire spike_to_come = spike_at != 0 && since_rise < spike_at + 20;

  always_ff @(posedge clk_i) begin
    waited <= 0;
    if (staged_on_rise || staged_on_fall) begin
      if (staged_on_rise ? lcd_rise_i : lcd_fall_i) pins_o <= levels_i;
    end else if (waited >= delay || !rst_ni) begin
      {pins_o, settled} <= {2{levels_i}};
    end else if (waited != 0 || levels_i != settled) begin
      waited <= waited + 1;
      if (backplanes_first) pins_o[7:0] <= levels_i[7:0];
      // The backplanes first, and then one segment after another.
      if (staggered) pins_o <= pins_o & ~turn | levels_i & turn;
      if (bounces) pins_o <= waited < delay / 2 ? levels_i : settled;
    end

    gap_left <= lcd_rise_i || lcd_fall_i ? gap : gap_left - int'(gap_left != 0);
    if (gap_left != 0 && levels_i[Width-2:0] != '1) pins_o[Width-2:8] <= '0;

    spoilt <= gap_left != 0 || spike_to_come || rst_ni && waking;
    since_reset <= rst_ni ? since_reset + int'(waking) : 0;
    since_rise <= lcd_rise_i ? 0 : since_rise + int'(spike_to_come);
    if (spike_to_come && since_rise >= spike_at) pins_o[9:8] <= ~levels_i[9:8];
    if (rst_ni ? waking : grounded_in_reset) pins_o <= '0;
  end

  assign idle_o = waited == 0 && gap_left == 0 && !spike_to_come && !(rst_ni && waking) && !spoilt;
endmodule
