// Our ports and no chip. At the end of each power-on it prints registers of every kind, which
// nothing has written as long as the bus stays idle.
module registers (
    input  wire        scl_i, sda_i, sa0_i, lcd_clk_i, sync_ni,
    input  wire [1:0]  subaddr_i,
    output wire        sda_low_o, sync_low_o, half_bias_o,
    output wire [7:0]  bp_o,
    output wire [63:0] seg_o
);
  assign {sda_low_o, sync_low_o, half_bias_o, bp_o, seg_o} = '0;

  logic        flop0, flop1, flop2, flop3, one, twin, preset = 1'b1;
  logic        bits[3];
  logic [ 1:0] grid[2][2];
  logic [39:0] long_words[2];
  logic [69:0] wide_words[2];
  struct {logic [1:0] first, second;} fields;
  bit   [ 2:0] two_state;
  always @(negedge scl_i) begin
    {flop0, flop1, flop2, flop3, preset} <= {sda_i, flop0, flop1, flop2, flop3};
    bits[subaddr_i] <= sda_i;
    grid[sda_i][sa0_i] <= subaddr_i;
    long_words[sda_i] <= ~long_words[sa0_i];
    wide_words[sda_i] <= ~wide_words[sa0_i];
    fields.first <= subaddr_i;
    fields.second <= fields.first;
    two_state <= two_state + 1;
  end
  always @(negedge scl_i) one <= sda_i;
  always @(negedge scl_i) twin <= sda_i;

  wire [113:0] slices;
  wire [  1:0] whole;
  wire [  3:0] kept;
  counter #(2) on_a_net (scl_i, whole);
  counter #(2) by_position (scl_i, slices[1:0]);
  counter #(40) long_one (.clock(scl_i), .out(slices[43:4]));
  counter #(70) wide_one (.clock(scl_i), .out(slices[113:44]));
  for (genvar n = 2; n < 4; n++) counter #(1) generated (.clock(scl_i), .out(slices[n]));
  presets with_values (.clock(scl_i), .given(kept[3:2]), .implied(kept[1:0]));

  // Pins of the same names as four-state ones, by name, by position, and below an instance of the same name.
  wire [3:0] zeros, nested;
  zeroed by_name (.clock(scl_i), .out(zeros[1:0]));
  zeroed positional (scl_i, zeros[3:2]);
  holder #(0) of_four_states (scl_i, nested[1:0]);
  holder #(1) of_two_states (scl_i, nested[3:2]);

  final $display("state %b %b", {
    flop0, flop1, flop2, flop3, one, twin, bits[0], bits[1], bits[2],
    grid[0][0], grid[0][1], grid[1][0], grid[1][1], long_words[0], long_words[1],
    wide_words[0], wide_words[1], fields.first, fields.second, whole, slices,
    nested[1:0]
  }, {preset, two_state, kept, zeros});
endmodule

module counter #(parameter int Width = 1) (input wire clock, output logic [Width-1:0] out);
  always @(negedge clock) out <= out + 1;
endmodule

module presets (input wire clock, output logic [1:0] given = 2'b10, output bit [1:0] implied);
  always @(negedge clock) {given, implied} <= {given, implied} + 1;
endmodule

module zeroed (input wire clock, output bit [1:0] out);
  always @(negedge clock) out <= out + 1;
endmodule

module holder #(parameter bit TwoStates = 0) (input wire clock, output wire [1:0] held);
  wire [2:0] wider;
  assign held = wider[1:0];
  if (TwoStates) begin : two
    zeroed u (.clock, .out(wider[1:0]));
  end else begin : four
    counter #(2) u (.clock, .out(wider[1:0]));
  end
endmodule
